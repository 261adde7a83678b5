#pragma once

#include "recordings/recording.hpp"

namespace trackbench::recordings {

/// A camera's optical frame has z ahead and y down. This is its frame with x ahead and z up, seen from that.
inline constexpr Transform optical_from_upright{{}, {0.5, -0.5, 0.5, 0.5}};

/// Turns a calibrated camera's images into what trackers expect: those of a level pinhole with square pixels.
class Lens {
 public:
  /// For images of the size of `sample`. Throws Malformed if the calibration cannot be theirs.
  Lens(const CameraRecord& calibration, bool rectified, const Image& sample);

  /// `level_from_camera` is the attitude of the camera's upright frame, without its yaw. An image of another
  /// size is left without a focal length.
  [[nodiscard]] Image level_view(Image image, const Transform& level_from_camera) const;
  [[nodiscard]] double field_of_view() const { return 2 * std::atan2(width_ / 2.0, focal_.y); }
  [[nodiscard]] bool distorts() const { return fisheye_ || coefficients_ != decltype(coefficients_){}; }

 private:
  /// Where a ray appears, from the top left corner. None if the model does not hold so far off the axis.
  [[nodiscard]] std::optional<Vec2> pixel_of(const Vec3& ray) const;
  [[nodiscard]] Vec2 distorted(Vec2 ideal) const;

  int width_, height_;
  Vec2 focal_, centre_;  ///< Pixels.
  bool fisheye_ = false;
  std::array<double, 8> coefficients_{};  ///< In OpenCV's order.
  double widest_ = INFINITY;              ///< The tangent beyond which the distortion folds back.
};

}  // namespace trackbench::recordings
