#pragma once

#include "trackbench/core/pose2.hpp"

namespace trackbench {
inline Covariance2 operator+(const Covariance2& a, const Covariance2& b) {
  return {a.xx + b.xx, a.xy + b.xy, a.yy + b.yy};
}
inline Covariance2 operator*(double factor, const Covariance2& c) {
  return {factor * c.xx, factor * c.xy, factor * c.yy};
}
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

/// The covariance of a vector after it is turned by the angle of the unit vector `axis`.
inline Covariance2 turned(const Covariance2& c, Vec2 axis) {
  const auto form = [&](Vec2 a, Vec2 b) {
    return a.x * b.x * c.xx + (a.x * b.y + a.y * b.x) * c.xy + a.y * b.y * c.yy;
  };
  const Vec2 x = unrotate({1, 0}, axis);
  const Vec2 y = unrotate({0, 1}, axis);
  return {form(x, x), form(x, y), form(y, y)};
}

}  // namespace trackbench
