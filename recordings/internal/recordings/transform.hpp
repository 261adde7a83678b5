#pragma once

#include <array>

#include "trackbench/core/pose2.hpp"

namespace trackbench::recordings {

/// A rigid transform in space, as ROS has them.
struct Transform {
  std::array<double, 3> translation{};
  std::array<double, 4> rotation{0, 0, 0, 1};  ///< A unit quaternion: x, y, z, w.

  /// `rise` is the nose-up angle.
  static Transform from(const Pose2& pose, double height = 0, double rise = 0);

  /// Seen from above: the position, and where the x axis points.
  [[nodiscard]] Pose2 planar() const;
  [[nodiscard]] double rise() const;
  /// The upward part of the z axis: 1 when level, -1 when upside down.
  [[nodiscard]] double uprightness() const;
};

Transform operator*(const Transform& a, const Transform& b);
Transform inverse(const Transform& transform);
Transform interpolate(const Transform& a, const Transform& b, double share);

}  // namespace trackbench::recordings
