#pragma once

#include "perception/observations.hpp"

namespace trackbench::trackers {

/// What a tracker keeps per rig: which sensors it listens to, and each lidar's recent scans.
class FrontEnd {
 public:
  FrontEnd(const Rig& rig, const MotionEvidenceOptions& options)
      : rig_(rig), evidence_(rig.sensors.size(), MotionEvidence(options)) {
    for (const SensorInfo& sensor : rig.sensors) {
      if (gives_objects(rig, sensor)) slowest_period_ = std::max(slowest_period_, period_of(sensor));
    }
  }

  [[nodiscard]] const SensorInfo& sensor(const Measurement& measurement) const {
    return rig_.sensors.at(measurement.sensor);
  }
  [[nodiscard]] bool listens_to(const Measurement& measurement) const {
    return gives_objects(rig_, sensor(measurement));
  }
  [[nodiscard]] std::span<const MotionEvidence> lidars() const { return evidence_; }
  [[nodiscard]] double slowest_period() const { return slowest_period_; }

  /// A lidar measurement with its motion evidence. Hand it to remember() once its moving points are marked.
  [[nodiscard]] PlanarScan labelled_scan(const Measurement& measurement) const {
    PlanarScan scan(measurement, sensor(measurement));
    label(measurement, scan);
    return scan;
  }
  void label(const Measurement& measurement, PlanarScan& scan) const {
    evidence_[measurement.sensor].label(scan);
  }
  void remember(const Measurement& measurement, PlanarScan scan) {
    evidence_[measurement.sensor].remember(std::move(scan));
  }

  /// A detector does not say what is hidden, so its silence is weak evidence.
  [[nodiscard]] auto detector_sight(const Measurement& measurement) const {
    return [this, &measurement](Vec2 place) {
      return covers(sensor(measurement), measurement.sensor_motion, place) ? Sight::silent : Sight::outside;
    };
  }

 private:
  Rig rig_;
  std::vector<MotionEvidence> evidence_;
  double slowest_period_ = 0;
};

}  // namespace trackbench::trackers
