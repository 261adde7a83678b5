#pragma once

#include <vector>

#include "detectors/kinds.hpp"
#include "trackbench/core/measurement.hpp"

namespace trackbench::detectors {

struct Plane {
  int width = 0, height = 0;
  std::vector<float> values;
};

/// The square root of brightness, which evens out contrast between shade and sun. Beyond the image, its edge
/// is repeated.
Plane grey_plane(const Image& image, const Box& region);
Plane resized(const Plane& plane, int width, int height);

}  // namespace trackbench::detectors
