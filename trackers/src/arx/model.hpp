#pragma once

#include <array>
#include <span>

namespace trackbench::trackers {

/// Gou's Eq. 4.6 for one axis, about `centre`: y(k) = a1 y(k-1) + a2 y(k-2) + a3 y(k-3) + b.
struct ArxModel {
  std::array<double, 3> a{1, 0, 0};
  double b = 0;
  double centre = 0;
  double residual_variance = 0;

  /// `recent` is newest first.
  [[nodiscard]] double next(const std::array<double, 3>& recent) const {
    return centre + b + a[0] * (recent[0] - centre) + a[1] * (recent[1] - centre) +
           a[2] * (recent[2] - centre);
  }
  /// Whether every pole lies within `radius`.
  [[nodiscard]] bool poles_within(double radius) const;
};

/// Least squares over samples one frame apart, oldest first, with NaN for a frame without one. A fit with a
/// pole beyond `largest_pole` gives way to the next lower order, and in the end to plain drift (Eq. 4.7).
ArxModel identify(std::span<const double> samples, int order, double largest_pole);

}  // namespace trackbench::trackers
