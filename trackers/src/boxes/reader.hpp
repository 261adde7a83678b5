#pragma once

#include "perception/observations.hpp"

namespace trackbench::trackers {

/// A detector's box in the world frame. Its z includes the sensor's height.
struct SeenBox {
  Vec2 position;
  Vec2 sight;  ///< From the sensor.
  DetectedBox box;
  double logit;  ///< Its score on a scale that is the same for all detectors: about the log-odds that it is
                 ///< real.

  [[nodiscard]] bool is_person() const { return box.object_class == ObjectClass::pedestrian; }
  /// The deviation of its position, m.
  [[nodiscard]] double sigma() const;
};

/// Brings a detector's scores to one scale, whatever its own, by the lowest and the highest that it has
/// given. The highest are as good as certain, and the lowest mostly false.
class ScoreScale {
 public:
  void widen(double score);
  /// Call after the scores of a measurement.
  void settle();
  [[nodiscard]] double logit(double score) const;

 private:
  /// The most extreme scores, ascending: the few lowest, then the few highest.
  std::vector<double> extremes_;
  double lowest_ = 0, highest_ = 0;  ///< Without strays.
};

class BoxReader {
 public:
  explicit BoxReader(const Rig& rig) : scales_(rig.sensors.size()) {}

  /// None unless the sensor gives boxes, or once has.
  std::optional<std::vector<SeenBox>> read(const Measurement& measurement, const SensorInfo& sensor);

 private:
  std::vector<std::optional<ScoreScale>> scales_;
};

}  // namespace trackbench::trackers
