#pragma once

#include "camera/plane.hpp"

namespace trackbench::detectors {

/// In the pixels of a plane, counted from the middle of its first.
struct InterestPoint {
  Vec2 position;
  double size = 0;  ///< The deviation of the blur at which the Laplacian peaks.
};

/// A plane at ever more blur, for the interest points of Mikolajczyk and Schmid. Saved models depend on its
/// scales.
class ScaleSpace {
 public:
  enum class Response : std::uint8_t { hessian, harris };
  static constexpr int smallest_side = 32;  ///< Pixels: two octaves.

  explicit ScaleSpace(const Plane& plane);

  /// The maxima of the response in each level, each at the scale nearby where its Laplacian peaks.
  [[nodiscard]] std::vector<InterestPoint> find(Response response) const;
  /// Fills a square with the surroundings of a point, out to `extent` times its size.
  void sample(const InterestPoint& point, double extent, Plane& patch) const;

 private:
  struct Level {
    Plane plane;
    double sigma;  ///< In its own pixels,
    double pitch;  ///< each of which is this many of the original's.
  };

  [[nodiscard]] std::optional<double> size_at(Vec2 position, std::size_t level) const;

  std::vector<Level> levels_;  ///< Half an octave apart. The first and the last serve only to compare with.
};

}  // namespace trackbench::detectors
