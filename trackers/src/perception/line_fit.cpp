#include "perception/line_fit.hpp"

#include <algorithm>
#include <vector>

#include "core/covariance.hpp"

namespace trackbench::trackers {

Line fit_line(std::span<const Vec2> points, Vec2 sensor) {
  const auto weight = [&](Vec2 point) { return dot(point - sensor, point - sensor) + 1e-12; };
  double total = 0;
  Vec2 sum;
  for (const Vec2 point : points) {
    total += weight(point);
    sum += weight(point) * (point - sensor);
  }
  const Vec2 mean = sensor + sum / total;
  Covariance2 scatter;
  for (const Vec2 point : points) {
    const Vec2 v = point - mean;
    scatter = scatter + weight(point) * Covariance2{v.x * v.x, v.x * v.y, v.y * v.y};
  }
  const Vec2 direction = unit_vector(std::atan2(2 * scatter.xy, scatter.xx - scatter.yy) / 2);
  return {mean, dot(direction, points.back() - points.front()) < 0 ? -direction : direction};
}

Line fit_line_robustly(std::span<const Vec2> points, Vec2 sensor) {
  const Line rough = fit_line(points, sensor);
  const auto miss = [&](Vec2 point) { return std::abs(cross(rough.direction, point - rough.point)); };
  std::vector<Vec2> kept(points.begin(), points.end());
  std::stable_sort(kept.begin(), kept.end(), [&](Vec2 a, Vec2 b) { return miss(a) < miss(b); });
  kept.resize(kept.size() - kept.size() / 5);
  const Line line = fit_line(kept, sensor);
  return {line.point, dot(line.direction, rough.direction) < 0 ? -line.direction : line.direction};
}

std::optional<Corner> fit_corner(std::span<const Vec2> points, Vec2 sensor) {
  const Vec2 chord = points.back() - points.front();
  const auto bulge = [&](Vec2 point) { return std::abs(cross(chord, point - points.front())); };
  const std::size_t apex =
      std::max_element(points.begin(), points.end(), [&](Vec2 a, Vec2 b) { return bulge(a) < bulge(b); }) -
      points.begin();
  const auto first = points.first(apex + 1);
  const auto second = points.subspan(apex);
  if (first.size() <= 3 || second.size() <= 3) return std::nullopt;
  if (std::abs(dot(fit_line(first, sensor).direction, fit_line(second, sensor).direction)) > std::cos(pi / 4))
    return std::nullopt;

  const bool first_is_base = norm(first.back() - first.front()) >= norm(second.back() - second.front());
  const Line base = fit_line_robustly(first_is_base ? first : second, sensor);
  const Line side{fit_line(first_is_base ? second : first, sensor).point, left_of(base.direction)};
  return Corner{(first_is_base ? base : side).foot_of(points.front()), base.foot_of(side.point),
                (first_is_base ? side : base).foot_of(points.back())};
}

}  // namespace trackbench::trackers
