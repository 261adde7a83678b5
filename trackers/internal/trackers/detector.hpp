#pragma once

#include <memory>
#include <optional>

#include "trackbench/core/measurement.hpp"
#include "trackbench/core/rig.hpp"

namespace trackbench::trackers {

/// Ready-made detections, for trackers that have no perception of their own.
class Detector {
 public:
  virtual ~Detector() = default;

  /// The objects that move or once moved, in the world frame; none for a measurement that it has no use for.
  virtual std::optional<std::vector<Detection>> detect(const Measurement& measurement) = 0;
};

bool can_detect(const Rig& rig);
std::unique_ptr<Detector> make_detector(const Rig& rig);

}  // namespace trackbench::trackers
