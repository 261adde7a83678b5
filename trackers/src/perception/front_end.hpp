#pragma once

#include "perception/map_frame.hpp"
#include "perception/observations.hpp"
#include "perception/static_map.hpp"
#include "trackbench/core/track.hpp"

namespace trackbench::trackers {

/// What a tracker keeps per rig: which sensors it listens to, and each lidar's recent scans.
class FrontEnd {
 public:
  /// If `mapped`, it also keeps a map of the scenery and refines the pose by it. Scans are then given in the
  /// map's frame, so pass other measurements through placed(), and tracks through move_to_world().
  FrontEnd(const Rig& rig, const MotionEvidenceOptions& options, bool mapped = false);

  [[nodiscard]] const SensorInfo& sensor(const Measurement& measurement) const {
    return rig_.sensors.at(measurement.sensor);
  }
  [[nodiscard]] bool listens_to(const Measurement& measurement) const {
    return gives_objects(rig_, sensor(measurement));
  }
  [[nodiscard]] std::span<const MotionEvidence> lidars() const { return evidence_; }
  [[nodiscard]] double slowest_period() const { return slowest_period_; }

  /// A lidar measurement with its motion evidence. Hand it to remember() once its moving points are marked.
  [[nodiscard]] PlanarScan labelled_scan(const Measurement& measurement);
  void remember(const Measurement& measurement, PlanarScan scan);

  /// With its sensor's motion in the frame of the scans.
  [[nodiscard]] Measurement placed(Measurement measurement) const;
  void move_to_world(Track& track) const;
  [[nodiscard]] Pose2 world_from_map() const {
    return scenery_ ? inverse(scenery_->frame.map_from_world()) : Pose2{};
  }

  /// A detector does not say what is hidden, so its silence is weak evidence.
  [[nodiscard]] auto detector_sight(const Measurement& measurement) const {
    return [this, &measurement](Vec2 place) {
      return covers(sensor(measurement), measurement.sensor_motion, place) ? Sight::silent : Sight::outside;
    };
  }

 private:
  struct Scenery {
    MapFrame frame;
    StaticMap map;
  };

  Rig rig_;
  std::optional<Scenery> scenery_;
  std::vector<MotionEvidence> evidence_;
  double slowest_period_ = 0;
};

}  // namespace trackbench::trackers
