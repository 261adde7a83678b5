#pragma once

#include <vector>

#include "detectors/kinds.hpp"
#include "trackbench/core/measurement.hpp"

namespace trackbench::detectors {

struct Plane {
  int width = 0, height = 0;
  std::vector<float> values;

  [[nodiscard]] const float* row(int y) const { return &values[std::size_t{1} * y * width]; }
  [[nodiscard]] float* row(int y) { return &values[std::size_t{1} * y * width]; }
};

/// The square root of brightness, which evens out contrast between shade and sun. Beyond the image, its edge
/// is repeated.
Plane grey_plane(const Image& image, const Box& region);
/// A region of a plane, to the nearest pixel. Beyond the plane, its edge is repeated.
Plane cropped(const Plane& plane, const Box& region);
/// By a triangle filter.
Plane resized(const Plane& plane, int width, int height);
/// By a Gaussian of this deviation, pixels. Beyond the plane, its edge is repeated.
Plane blurred(const Plane& plane, double sigma);

}  // namespace trackbench::detectors
