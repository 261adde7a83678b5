#pragma once

#include "perception/motion_evidence.hpp"
#include "perception/segmentation.hpp"

namespace trackbench::trackers {

/// One object as a point in the world.
struct Observation {
  Vec2 position;
  Covariance2 covariance;
  bool may_move = true;         ///< It may start a track.
  bool background = false;      ///< It looks static, so only a track already on it may keep it.
  std::vector<int> points;      ///< Its lidar returns, if it came from a scan.
  std::optional<double> speed;  ///< Over the ground and away from the sensor, if it came from a radar.
  Vec2 sight;                   ///< The unit vector along which that speed counts.
};

/// Point detections as they are; radar detections clustered, and judged by their Doppler speed.
std::vector<Observation> observe(const Measurement& measurement, const SensorInfo& info);

/// The middle of each object's visible surface.
std::vector<Observation> observe(const PlanarScan& scan, const SegmentationOptions& options);

/// Whether a tracker of points should listen to this sensor. Radar only stands in for missing lidar,
/// since the two see different parts of an object.
bool gives_objects(const Rig& rig, const SensorInfo& sensor);
bool gives_objects(const Rig& rig);

/// The time between a sensor's measurements, with a guess where the rig does not say.
inline double period_of(const SensorInfo& sensor) {
  constexpr double usual = 0.1;  // s
  return sensor.period > 0 ? sensor.period : usual;
}

/// Whether a place lies within a sensor's range and field of view.
bool covers(const SensorInfo& info, const Motion& sensor, Vec2 place);

}  // namespace trackbench::trackers
