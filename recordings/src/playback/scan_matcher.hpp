#pragma once

#include <vector>

#include "trackbench/core/measurement.hpp"

namespace trackbench::recordings {

/// Returns at least 6 cm apart, so that what is near does not outvote the walls.
std::vector<Vec2> thinned_points(const LidarScan& scan);

/// Ego-motion from a lidar alone: point-to-line ICP against a key scan, with weights that let moving objects
/// go.
class ScanMatcher {
 public:
  /// The motion of the platform that has the scanner at `mount`, counted from the scanner at the first scan.
  Motion locate(const Measurement& scan, const Pose2& mount);
  /// The scanner's pose.
  Pose2 match(const LidarScan& scan);

 private:
  struct Patch {
    Vec2 point;
    Vec2 normal;
  };

  void set_key(const std::vector<Vec2>& points);
  /// The whole descent from a guess. Returns the share of points that found a partner.
  double align(const std::vector<Vec2>& points, Pose2& key_from_scan) const;
  /// One Gauss-Newton step. Returns the share of points that found a partner.
  double refine(const std::vector<Vec2>& points, Pose2& key_from_scan, double reach) const;

  std::vector<Patch> key_;  ///< By ascending x.
  Pose2 world_from_key_;
  Pose2 world_from_last_;
  std::optional<Pose2> last_step_;
  std::optional<Time> last_time_;
};

}  // namespace trackbench::recordings
