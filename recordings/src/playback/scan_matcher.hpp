#pragma once

#include <vector>

#include "trackbench/core/measurement.hpp"

namespace trackbench::recordings {

/// Ego-motion from a lidar alone: point-to-line ICP against a key scan, with weights that let moving objects
/// go.
class ScanMatcher {
 public:
  /// The motion of the platform that has the scanner at `mount`, counted from the scanner at the first scan.
  Motion locate(const Measurement& scan, const Pose2& mount);

 private:
  struct Patch {
    Vec2 point;
    Vec2 normal;
  };

  /// The scanner's pose.
  Pose2 match(const LidarScan& scan);
  void set_key(const std::vector<Vec2>& points);
  /// One Gauss-Newton step. Returns the share of points that found a partner.
  double refine(const std::vector<Vec2>& points, Pose2& key_from_scan, double reach) const;

  std::vector<Patch> key_;  ///< By ascending x.
  Pose2 world_from_key_;
  Pose2 world_from_last_;
  Pose2 last_step_;
  std::optional<Time> last_time_;
};

}  // namespace trackbench::recordings
