#pragma once

#include "perception/segmentation.hpp"

namespace trackbench::trackers {

/// Something no wider than a person's stride.
struct LegDetection {
  Vec2 position;
  std::vector<int> points;
  bool is_pair = false;  ///< Two things of a leg's width, and nothing else near.
  bool is_leg = false;   ///< One such thing, or a pair.
  bool is_new = false;   ///< Mostly in space that was seen to be free.

  [[nodiscard]] double returns() const { return static_cast<double>(points.size()); }
};

inline bool sees_legs(const SensorInfo& sensor) {
  constexpr double hip_height = 0.8, narrowest_field = to_radians(30);  // m, rad
  return sensor.kind == SensorKind::lidar && sensor.height < hip_height &&
         sensor.field_of_view > narrowest_field;
}

/// The log-odds that one scan adds to something being a person. Scans closer than 0.1 s show much the same.
double evidence_of_legs(bool is_pair, bool is_leg, double period, bool walks = false);

/// `scan` must have its motion evidence.
std::vector<LegDetection> detect_legs(const PlanarScan& scan);

}  // namespace trackbench::trackers
