#pragma once

#include <cmath>

#include "trackbench/core/rig.hpp"

namespace trackbench {

/// Overhead are bridges, signs and branches.
enum class Level : std::uint8_t { ground, obstacle, overhead };

/// What a lidar beam that rises by `slope` has hit at a level distance of `range`.
inline Level level_of(const SensorInfo& sensor, double slope, double range) {
  constexpr double tallest = 2.2;  // m
  const double height = sensor.height + slope * range;
  if (sensor.height > 0 && slope < 0 &&
      std::abs(height) < std::min(0.15 + 0.003 * range, 0.6 * sensor.height))
    return Level::ground;
  return height < std::max(tallest, sensor.height + 0.3) ? Level::obstacle : Level::overhead;
}

}  // namespace trackbench
