#include "boxes/reader.hpp"
#include "core/box_detector.hpp"

namespace trackbench::trackers {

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

double ScoreScale::rank(double score) const {
  constexpr double without_scores = 0.5;
  const auto spread = [&](double value) { return as_logit(value, lowest_, highest_); };
  const double range = spread(highest_) - spread(lowest_);
  return range > 0 ? (spread(score) - spread(lowest_)) / range : without_scores;
}

double ScoreScale::logit(double rank) const {
  // Detectors mostly publish down to a probability of 0.1. One that has been cut higher repeats its faintest
  // boxes.
  constexpr double usual_lowest = -2.2, persistent_lowest = 2, highest = 8.5;
  constexpr double new_if_false = 0.3, new_if_real = 0.2;  // Shares of the faint boxes.
  constexpr double first_belief = 10;                      // In boxes.
  const double share = (new_ + first_belief * new_if_false) / (faint_ + first_belief);
  const double lowest = std::lerp(persistent_lowest, usual_lowest,
                                  std::clamp((share - new_if_real) / (new_if_false - new_if_real), 0.0, 1.0));
  // A probability says how high the cut was.
  const double stated = are_probabilities(lowest_, highest_)
                            ? std::min(as_logit(lowest_, lowest_, highest_), persistent_lowest)
                            : lowest;
  return std::lerp(std::max(lowest, stated), highest, rank);
}

void ScoreScale::note_faint(bool is_new) {
  ++faint_;
  new_ += is_new ? 1 : 0;
}

std::optional<std::vector<SeenBox>> BoxReader::read(const Measurement& measurement,
                                                    const SensorInfo& sensor) {
  constexpr double faint_rank = 0.15, unscored_logit = 3;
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
    const double rank = box.score ? scale->rank(*box.score) : 1;
    boxes.push_back({pose.position + sight, sight, box, box.score ? scale->logit(rank) : unscored_logit,
                     rank < faint_rank});
  }
  return boxes;
}

}  // namespace trackbench::trackers
