#pragma once

#include <deque>

#include "perception/planar_scan.hpp"

namespace trackbench::trackers {

/// The frame in which the scenery stands still. A carrier's pose is good only to centimetres and tenths of a
/// degree, which would set walls moving. So each scan is laid on the background of earlier ones.
class MapFrame {
 public:
  explicit MapFrame(const Rig& rig);

  /// Refines the frame by a scan that is given in the world, and moves the scan into it.
  void place(PlanarScan& scan, int sensor);
  /// Call with a placed scan once its evidence is known.
  void learn(const PlanarScan& scan, int sensor);

  [[nodiscard]] const Pose2& map_from_world() const { return map_from_world_; }

 private:
  /// The step, about the sensor, that best lays the scan on the keys' background.
  [[nodiscard]] Pose2 match(const PlanarScan& scan) const;

  int guide_ = -1;  ///< The lidar that is matched; none unless all sensors ride together.
  Pose2 map_from_world_;
  Time matched_{};
  std::deque<PlanarScan> keys_;
};

}  // namespace trackbench::trackers
