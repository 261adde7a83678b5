#pragma once

#include <cmath>

#include "core/covariance.hpp"

namespace trackbench::trackers {

/// The log-density of Student's t in two dimensions, whose tails allow for hard braking, poor first
/// velocities and stray boxes.
inline double log_student(Vec2 residual, const Covariance2& spread) {
  constexpr double degrees = 6;  // Of freedom.
  return log_gaussian({}, spread) - (degrees / 2 + 1) * std::log1p(mahalanobis2(residual, spread) / degrees);
}

}  // namespace trackbench::trackers
