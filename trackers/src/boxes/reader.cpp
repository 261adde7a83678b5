#include "boxes/reader.hpp"
#include "core/box_detector.hpp"

namespace trackbench::trackers {

namespace {

constexpr double unscored_logit = 3;  // Whoever gives no scores has kept the likely boxes.

}  // namespace

double SeenBox::sigma() const {
  constexpr double least = 0.12, of_doubtful = 0.3,
                   of_doubtful_person = 0.1;  // m
  constexpr double sharpening = 0.4;          // Per unit of the logit.
  return least + (is_person() ? of_doubtful_person : of_doubtful) * std::exp(-sharpening * logit);
}

void ScoreScale::widen(double score) {
  lowest_ = std::min(lowest_, score);
  highest_ = std::max(highest_, score);
}

double ScoreScale::logit(double score) const {
  // Detectors mostly publish down to a probability of 0.1. Only a probability can say that one was cut
  // higher.
  constexpr double usual_cut = -2.2, highest_cut = 2, certain = 8.5;
  const double low = as_logit(lowest_, lowest_, highest_), high = as_logit(highest_, lowest_, highest_);
  if (high <= low) return unscored_logit;
  const double cut =
      are_probabilities(lowest_, highest_) ? std::clamp(low, usual_cut, highest_cut) : usual_cut;
  return std::lerp(cut, certain, (as_logit(score, lowest_, highest_) - low) / (high - low));
}

std::optional<std::vector<SeenBox>> BoxReader::read(const Measurement& measurement,
                                                    const SensorInfo& sensor) {
  const auto* detections = std::get_if<Detections>(&measurement.data);
  if (detections == nullptr || sensor.kind != SensorKind::points) return std::nullopt;
  std::optional<ScoreScale>& scale = scales_.at(measurement.sensor);
  for (const Detection& detection : detections->items) {
    if (detection.box && !scale) scale.emplace();
    if (detection.box && detection.box->score) scale->widen(*detection.box->score);
  }
  if (!scale) return std::nullopt;
  const Pose2& pose = measurement.sensor_motion.pose;
  const Vec2 axis = unit_vector(pose.yaw);
  std::vector<SeenBox> boxes;
  boxes.reserve(detections->items.size());
  for (const Detection& detection : detections->items) {
    DetectedBox box = detection.box.value_or(DetectedBox{});
    if (box.yaw) *box.yaw += pose.yaw;
    if (box.z) *box.z += sensor.height;
    const Vec2 sight = rotate(detection.position, axis);

    boxes.push_back(
        {pose.position + sight, sight, box, box.score ? scale->logit(*box.score) : unscored_logit});
  }
  return boxes;
}

}  // namespace trackbench::trackers
