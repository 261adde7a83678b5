#pragma once

#include <optional>
#include <span>

#include "trackbench/core/pose2.hpp"

namespace trackbench::trackers {

struct Line {
  Vec2 point;
  Vec2 direction;  ///< Of unit length, from the first fitted point towards the last.

  [[nodiscard]] Vec2 foot_of(Vec2 place) const { return point + dot(place - point, direction) * direction; }
};

/// Total least squares. Points weigh by their squared range, since near ones lie denser.
Line fit_line(std::span<const Vec2> points, Vec2 sensor);

/// Fits, drops the worst fifth of the points, and fits again.
Line fit_line_robustly(std::span<const Vec2> points, Vec2 sensor);

/// A right angle through points in scan order.
struct Corner {
  Vec2 first;  ///< The ends, moved onto their sides.
  Vec2 corner;
  Vec2 last;
};

/// Splits at the point furthest from the chord. None if a side has three points or fewer, or if the sides
/// meet at under 45 degrees. The longer side sets the direction.
std::optional<Corner> fit_corner(std::span<const Vec2> points, Vec2 sensor);

}  // namespace trackbench::trackers
