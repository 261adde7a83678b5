#pragma once

#include <memory>

#include "arx/options.hpp"
#include "trackbench/core/track.hpp"

namespace trackbench::trackers {

/// The object list of Gou's section 4.3, with one way to give it segments.
class ArxObjects {
 public:
  virtual ~ArxObjects() = default;

  /// `segments` are the foreground's, and `stationary` the returns in a grid's static cells. Marks the
  /// returns of objects that move.
  virtual void update(PlanarScan& scan, std::vector<Segment> segments, std::span<const int> stationary,
                      const SensorInfo& sensor) = 0;
  [[nodiscard]] virtual std::vector<Track> tracks(Time time) const = 0;
};

/// Section 4.2.1.
std::vector<Segment> dense_segments(const PlanarScan& scan, std::span<const int> points,
                                    const ArxOptions& options);

/// The thesis's state of an object that is past being added.
inline const char* state_name(bool missing, Vec2 velocity) {
  constexpr double standing_speed = 0.2;  // m/s
  return missing ? "missing" : norm(velocity) < standing_speed ? "stationary" : "normal";
}

/// `slowest_period` is that of the rig's slowest scanner, s.
std::unique_ptr<ArxObjects> objects_by_feature_points(const ArxOptions& options, double slowest_period);
std::unique_ptr<ArxObjects> objects_by_outlines(const ArxOptions& options, double slowest_period);

}  // namespace trackbench::trackers
