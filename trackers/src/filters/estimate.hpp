#pragma once

#include "trackbench/core/pose2.hpp"

namespace trackbench::trackers {

inline Covariance2 operator+(const Covariance2& a, const Covariance2& b) { return {a.xx + b.xx, a.xy + b.xy, a.yy + b.yy}; }
inline Covariance2 operator*(double factor, const Covariance2& c) { return {factor * c.xx, factor * c.xy, factor * c.yy}; }
inline Covariance2 isotropic(double sigma) { return {sigma * sigma, 0, sigma * sigma}; }
inline double determinant(const Covariance2& c) { return c.xx * c.yy - c.xy * c.xy; }

/// The deviation along a unit vector.
inline double sigma_along(const Covariance2& c, Vec2 u) {
  return std::sqrt(u.x * u.x * c.xx + 2 * u.x * u.y * c.xy + u.y * u.y * c.yy);
}

/// The squared Mahalanobis length of `v`.
inline double mahalanobis2(Vec2 v, const Covariance2& c) {
  return (v.x * v.x * c.yy - 2 * v.x * v.y * c.xy + v.y * v.y * c.xx) / determinant(c);
}

inline double log_gaussian(Vec2 v, const Covariance2& c) {
  return -0.5 * (mahalanobis2(v, c) + std::log(4 * pi * pi * determinant(c)));
}

/// What every motion filter knows, whatever its state.
struct Estimate {
  Vec2 position;
  Vec2 velocity;
  Covariance2 position_covariance;
  Covariance2 velocity_covariance;

  /// A straight-line guess `seconds` on, or back. It serves late measurements and frames between scans.
  [[nodiscard]] Estimate shifted(double seconds) const {
    Estimate later = *this;
    later.position += seconds * velocity;
    later.position_covariance = position_covariance + seconds * seconds * velocity_covariance + isotropic(seconds * seconds);
    return later;
  }
};

}  // namespace trackbench::trackers
