#pragma once

#include <algorithm>
#include <span>

#include "ultrasonic/beam_model.hpp"

namespace trackbench::trackers {

/// One reading, in the host's frame, mirrored so that its side is the left.
struct Echo {
  Cone cone;
  Vec2 transmitter;
  double max_range;
  std::optional<double> range;
  int sensor;

  /// The range that a reflector there would give: half the path from the transmitter.
  [[nodiscard]] double range_of(Vec2 reflector) const {
    return (norm(reflector - cone.apex) + norm(reflector - transmitter)) / 2;
  }
};

inline bool any_heard(std::span<const Echo> echoes) {
  return std::ranges::any_of(echoes, [](const Echo& echo) { return echo.range.has_value(); });
}

}  // namespace trackbench::trackers
