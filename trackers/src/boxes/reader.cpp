#include "boxes/reader.hpp"
#include "core/box_detector.hpp"

namespace trackbench::trackers {

namespace {

constexpr std::size_t kept_extremes = 16;
constexpr double unscored_logit = 3;  // Whoever gives no scores has kept the likely boxes.

}  // namespace

double SeenBox::sigma() const {
  constexpr double least = 0.12, of_doubtful = 0.3,
                   of_doubtful_person = 0.1;  // m
  constexpr double sharpening = 0.4;          // Per unit of the logit.
  return least + (is_person() ? of_doubtful_person : of_doubtful) * std::exp(-sharpening * logit);
}

void ScoreScale::widen(double score) {
  extremes_.insert(std::ranges::upper_bound(extremes_, score), score);
  if (extremes_.size() > 2 * kept_extremes) extremes_.erase(extremes_.begin() + kept_extremes);
}

/// A few scores that lie further from the rest than those do from each other are strays, such as a -1 for
/// "none".
void ScoreScale::settle() {
  if (extremes_.empty()) return;
  std::size_t low = 0, high = extremes_.size() - 1;
  if (extremes_.size() == 2 * kept_extremes) {
    const double inner_low = extremes_[kept_extremes / 2], inner_high = extremes_[high - kept_extremes / 2];
    const auto spread = [&](double score) { return as_logit(score, inner_low, inner_high); };
    const double reach = spread(inner_high) - spread(inner_low),
                 certainty = certainty_of(inner_low, inner_high);
    const auto is_stray = [&](double score) {
      return (certainty > 0 && (score < 0 || score > certainty)) ||
             spread(score) < spread(inner_low) - reach || spread(score) > spread(inner_high) + reach;
    };
    while (low < kept_extremes / 2 && is_stray(extremes_[low])) ++low;
    while (extremes_[high] > inner_high && is_stray(extremes_[high])) --high;
  }
  lowest_ = extremes_[low];
  highest_ = extremes_[high];
}

double ScoreScale::logit(double score) const {
  // Detectors mostly publish down to a probability of 0.1. Whoever cuts higher keeps what they believe in.
  constexpr double usual_cut = -2.2, highest_cut = 3, certain = 8.5, trust_in_cut = 1.5;
  const double low = as_logit(lowest_, lowest_, highest_), high = as_logit(highest_, lowest_, highest_);
  if (high <= low) return unscored_logit;
  const double cut = certainty_of(lowest_, highest_) > 0
                         ? std::clamp(std::lerp(usual_cut, low, trust_in_cut), usual_cut, highest_cut)
                         : usual_cut;
  return std::lerp(cut, certain,
                   std::clamp((as_logit(score, lowest_, highest_) - low) / (high - low), 0.0, 1.0));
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
  scale->settle();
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
