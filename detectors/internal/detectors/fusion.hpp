#pragma once

#include "detectors/camera.hpp"
#include "detectors/laser.hpp"

namespace trackbench::detectors {

/// Takes a point (x, y, height above the ground, 1) to pixel coordinates times its depth, and that depth.
struct Projection {
  std::array<std::array<double, 4>, 3> matrix{};
  double focal_length = 0;

  /// For a camera that looks along its x axis from `pose`, at `height`. `tilt` is as in Motion.
  static Projection pinhole(const Image& image, const Pose2& pose, double height, Vec2 tilt);
  [[nodiscard]] double depth(Vec2 place, double height) const { return apply(2, place, height); }
  [[nodiscard]] Vec2 pixel(Vec2 place, double height) const {
    return Vec2{apply(0, place, height), apply(1, place, height)} / depth(place, height);
  }

  /// Where an object of its kind's usual height appears if it stands at these places. None if any is within a
  /// metre of the camera, or behind it.
  [[nodiscard]] std::optional<Box> box_of(Kind kind, std::span<const Vec2> places) const;

 private:
  [[nodiscard]] double apply(int row, Vec2 place, double height) const {
    return matrix[row][0] * place.x + matrix[row][1] * place.y + matrix[row][2] * height + matrix[row][3];
  }
};

/// In metres.
inline double usual_height(Kind kind) { return kind == pedestrian ? 1.75 : 1.5; }

struct FusionOptions {
  double range_tolerance = 2;
  double range_share = 0.25;
  double min_height = 30;

  void describe(OptionVisitor& option) {
    option("range_tolerance", range_tolerance, positive,
           "How far the range from an image's scale may differ from the laser's, m.");
    option("range_share", range_share, fraction,
           "Addition: or by this share of the range, since heights vary.");
    option("min_height", min_height, at_least(8),
           "The camera is not asked about objects lower than this, pixels.");
  }
};

/// What a camera says of something that the laser found.
struct Verdict {
  Box region;
  std::optional<ImageDetection> seen;
  ByKind<double> probabilities{};
};

/// Searches for an object of this kind where the laser's `points` appear in the image, and keeps the
/// strongest whose range by its scale agrees. None if the camera has no good view of the place.
std::optional<Verdict> ask_camera(const CameraModel& model, const Image& image, const Projection& projection,
                                  Kind kind, std::span<const Vec2> points, const CameraOptions& camera,
                                  const FusionOptions& options);

/// The class part of the state of Eq. 5 and 6: a Kalman filter that observes each probability directly.
class ClassFilter {
 public:
  explicit ClassFilter(const ByKind<double>& from_laser) : mean_(from_laser) {}
  void predict(double seconds) { variance_ += 0.02 * seconds; }
  void correct(const ByKind<double>& observed, double variance) {
    const double gain = variance_ / (variance_ + variance);
    for (int kind = 0; kind < kind_count; ++kind) mean_[kind] += gain * (observed[kind] - mean_[kind]);
    variance_ *= 1 - gain;
  }
  [[nodiscard]] const ByKind<double>& probabilities() const { return mean_; }

  static constexpr double laser_variance = 0.1;
  static constexpr double camera_variance = 0.1;

 private:
  ByKind<double> mean_;
  double variance_ = laser_variance;
};

}  // namespace trackbench::detectors
