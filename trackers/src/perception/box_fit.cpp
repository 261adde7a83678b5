#include "perception/box_fit.hpp"

#include <algorithm>
#include <array>

namespace trackbench::trackers {
namespace {

constexpr std::size_t most_fitted_points = 32;
constexpr std::array clear_distances{
    0.25, 0.6, 1.2};                     // Beyond an end, at which a scan is asked whether space is clear, m.
constexpr double side_thickness = 0.15;  // Returns on one side of a vehicle lie within this of its line, m.

double misfit(std::span<const Vec2> from_sensor, double yaw) {
  const Vec2 axis = unit_vector(yaw);
  std::array<Vec2, most_fitted_points> local;
  Vec2 low{INFINITY, INFINITY};
  Vec2 high = -low;
  for (std::size_t i = 0; i < from_sensor.size(); ++i) {
    local[i] = unrotate(from_sensor[i], axis);
    low = {std::min(low.x, local[i].x), std::min(low.y, local[i].y)};
    high = {std::max(high.x, local[i].x), std::max(high.y, local[i].y)};
  }
  const Vec2 corner{low.x + high.x > 0 ? low.x : high.x, low.y + high.y > 0 ? low.y : high.y};
  double sum = 0;
  for (std::size_t i = 0; i < from_sensor.size(); ++i) {
    const double distance = std::min(std::abs(local[i].x - corner.x), std::abs(local[i].y - corner.y));
    sum +=
        distance / (distance + side_thickness);  // Saturates, so that round corners and strays count little.
  }
  return sum;
}

}  // namespace

double fit_l_shape(std::span<const Vec2> points, Vec2 sensor, double around, double window) {
  std::array<Vec2, most_fitted_points> sample;
  const std::size_t count = std::min(points.size(), most_fitted_points);
  for (std::size_t i = 0; i < count; ++i)
    sample[i] = points[count > 1 ? i * (points.size() - 1) / (count - 1) : 0] - sensor;

  constexpr double tie = 1e-6;
  constexpr int halvings = 4;
  double best = around;
  double least = misfit({sample.data(), count}, around);
  const auto consider = [&](double yaw) {
    if (const double value = misfit({sample.data(), count}, yaw); value < least - tie) {
      least = value;
      best = yaw;
    }
  };
  constexpr double coarse = to_radians(7.5);
  for (int step = 1; step * coarse <= window + tie; ++step) {
    consider(around + step * coarse);
    consider(around - step * coarse);
  }
  for (int halving = 1; halving <= halvings; ++halving) {
    const double centre = best;
    consider(centre + std::ldexp(coarse, -halving));
    consider(centre - std::ldexp(coarse, -halving));
  }
  return best;
}

Extent measure_extent(std::span<const Vec2> points, Vec2 origin, Vec2 axis, const PlanarScan& scan,
                      Vec2 to_scan_time) {
  const auto [lowest, highest] =
      std::minmax_element(points.begin(), points.end(), [&](Vec2 a, Vec2 b) { return dot(a - b, axis) < 0; });
  constexpr double least_margin = 0.05, narrowest_face = 0.4, beyond_face = 0.1;  // m
  const double margin = least_margin + scan.range_noise();
  const auto clear_beyond = [&](Vec2 end, double side) -> std::optional<double> {
    for (const double distance : clear_distances) {
      const Sight sight = scan.look(end + to_scan_time + side * distance * axis, 0, margin).sight;
      if (is_clear(sight)) return distance;
      if (sight == Sight::outside) break;
    }
    return std::nullopt;
  };
  Extent extent{dot(*lowest - origin, axis), dot(*highest - origin, axis),
                dot(scan.sensor.pose.position - origin, axis), clear_beyond(*lowest, -1),
                clear_beyond(*highest, 1)};

  // A face turned towards the sensor is an end, whatever stands beside it.
  const bool low_faces = extent.sensor < extent.low;
  if (low_faces || extent.sensor > extent.high) {
    const Vec2 end = low_faces ? *lowest : *highest;
    const bool has_face = std::any_of(points.begin(), points.end(), [&](Vec2 point) {
      const Vec2 offset = unrotate(point - end, axis);
      return std::abs(offset.x) < side_thickness && std::abs(offset.y) > narrowest_face;
    });
    if (has_face) (low_faces ? extent.low_clear : extent.high_clear) = beyond_face;
  }
  return extent;
}

bool Extent::is_bounded() const {
  return low_clear && high_clear && std::max(*low_clear, *high_clear) < clear_distances.back();
}

CentreFix locate_centre(const Extent& extent, double size) {
  // Deviations of the centre, m: from one end, from both, from neither, and when the returns say nothing.
  constexpr double end_sigma = 0.04, middle_sigma = 0.08, cover_sigma = 0.3, no_fix = 10;
  constexpr double uniform_sigma = 0.3;  // Of a value that lies anywhere in an interval, as a share of it.
  constexpr double cover_share = 0.2, dark_share = 0.15;  // The same where a prediction has helped to choose.
  constexpr double little_missing = 0.4, far_short = 0.5;  // m
  const auto from_end = [&](int side, double clear) {
    return CentreFix{side < 0 ? extent.low + size / 2 : extent.high - size / 2,
                     end_sigma + uniform_sigma * clear, side};
  };
  const double missing = std::max(0.0, size - extent.size());
  const CentreFix middle{extent.middle(), middle_sigma + uniform_sigma * missing, 0};
  if (!extent.low_clear && !extent.high_clear) {
    // All that is known is that the box covers the points.
    const double centre = std::clamp(0.0, middle.centre - missing / 2, middle.centre + missing / 2);
    return {centre, centre != 0 && missing > cover_sigma ? cover_sigma + cover_share * missing : no_fix, 0};
  }
  const int near_side = extent.sensor < extent.low ? -1 : extent.sensor > extent.high ? 1 : 0;
  if (!extent.low_clear || !extent.high_clear) {
    CentreFix fix = extent.low_clear ? from_end(-1, *extent.low_clear) : from_end(1, *extent.high_clear);
    // A far end may only be where the surface stops answering.
    if (fix.anchor == -near_side && fix.anchor * fix.centre < -far_short) fix.sigma += std::abs(fix.centre);
    return fix;
  }
  const CentreFix low = from_end(-1, *extent.low_clear);
  const CentreFix high = from_end(1, *extent.high_clear);
  if (missing < little_missing && *extent.low_clear == *extent.high_clear) return middle;
  if (near_side != 0) return near_side < 0 ? low : high;
  // Part of a side has gone dark. Believe whichever reading agrees with the prediction.
  CentreFix best =
      std::min({middle, low, high}, [](auto a, auto b) { return std::abs(a.centre) < std::abs(b.centre); });
  best.sigma = std::max(best.sigma, dark_share * missing);
  return best;
}

}  // namespace trackbench::trackers
