#pragma once

#include <deque>
#include <vector>

#include "trackbench/core/measurement.hpp"
#include "trackbench/core/rig.hpp"

namespace trackbench {

/// The nearest multiples of 2^-24 m. Such positions add without rounding up to 5e8 m, so where a sensor is,
/// counted from where it was, does not depend on the world's origin.
Vec2 on_lattice(Vec2 position);

/// The motion of a frame fixed at `mount` on a moving one.
Motion motion_at_mount(const Motion& carrier, const Pose2& mount);

/// `motion` after `seconds` at constant speed and yaw rate.
Motion extrapolate(const Motion& motion, double seconds);

/// Remembers recent platform poses, and tells each measurement where its sensor was.
class Localiser {
 public:
  explicit Localiser(Rig rig);

  /// Fills in `sensor_motion`. Returns false if the sensor's platform has no pose near that time.
  bool locate(Measurement& measurement);

 private:
  struct Sample {
    Time time;
    Motion motion;
  };

  Rig rig_;
  std::vector<std::deque<Sample>> history_;
};

}  // namespace trackbench
