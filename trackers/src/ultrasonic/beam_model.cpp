#include "ultrasonic/beam_model.hpp"

#include <algorithm>

namespace trackbench::trackers {
namespace {

/// Where a ray from the origin enters the box from `low` to `high`.
std::optional<double> entry(Vec2 direction, Vec2 low, Vec2 high) {
  double enter = 0;
  double leave = HUGE_VAL;
  for (const auto axis : {&Vec2::x, &Vec2::y}) {
    const double rate = 1 / std::copysign(std::max(std::abs(direction.*axis), 1e-12), direction.*axis);
    enter = std::max(enter, std::min(low.*axis * rate, high.*axis * rate));
    leave = std::min(leave, std::max(low.*axis * rate, high.*axis * rate));
  }
  return enter <= leave ? std::optional(enter) : std::nullopt;
}

}  // namespace

std::optional<Contact> cut_by_cone(const Cone& cone, Vec2 centre, Vec2 half_size) {
  const Vec2 low = centre - half_size - cone.apex;
  const Vec2 high = centre + half_size - cone.apex;
  Vec2 nearest{std::clamp(0.0, low.x, high.x), std::clamp(0.0, low.y, high.y)};
  double range = norm(nearest);
  if (dot(nearest, cone.axis) < range * cone.rim.x) {
    // Both shapes are convex, so the nearest common point lies on one of the cone's borders.
    range = HUGE_VAL;
    for (const Vec2 border : {rotate(cone.axis, cone.rim), unrotate(cone.axis, cone.rim)}) {
      const auto hit = entry(border, low, high);
      if (!hit || *hit >= range) continue;
      range = *hit;
      nearest = range * border;
    }
    if (range == HUGE_VAL) return std::nullopt;
  }
  double angle = 0;
  if (!entry(cone.axis, low, high)) {
    double cosine = -1;
    for (const Vec2 corner : {low, high, Vec2{low.x, high.y}, Vec2{high.x, low.y}})
      cosine = std::max(cosine, dot(corner, cone.axis) / norm(corner));
    angle = std::acos(std::min(cosine, 1.0));
  }
  return Contact{cone.apex + nearest, range, angle};
}

double BeamModel::likelihood(std::optional<double> measured, std::optional<double> expected,
                             double max_range) const {
  const double total = std::max(1.0, hit + too_short + no_echo + 1e-3);
  if (expected && *expected >= max_range) expected.reset();
  if (!measured) return (no_echo + (expected ? 0 : hit)) / total;
  double density = (total - hit - too_short - no_echo) / max_range;
  const double target = std::max(expected.value_or(max_range), 1e-3);
  if (*measured <= target)
    density +=
        too_short * short_decay * std::exp(-short_decay * *measured) / (1 - std::exp(-short_decay * target));
  if (const double miss = (*measured - target) / sigma; expected && std::abs(miss) < 8) {
    const double scale = sigma * std::sqrt(2.0);
    const double inside = (std::erf((max_range - target) / scale) + std::erf(target / scale)) / 2;
    density += hit * std::exp(-miss * miss / 2) / (scale * std::sqrt(pi) * inside);
  }
  return density / total;
}

double BeamModel::reliability(const Contact& contact, const Cone& cone, double max_range) const {
  const double angular = (1 - contact.angle / cone.half_angle) / angular_ramp;
  const double radial = (max_range - contact.range) / std::max(max_range - reliable_range, 1e-3);
  return std::clamp(angular, 0.0, 1.0) * std::clamp(radial, 0.0, 1.0);
}

}  // namespace trackbench::trackers
