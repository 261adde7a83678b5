#pragma once

#include "detectors/kinds.hpp"
#include "trackbench/core/measurement.hpp"

namespace trackbench::detectors {

/// A shape context: edge strength by orientation in a log-polar grid, of unit length.
inline constexpr int descriptor_size = 80;
using Descriptor = std::array<float, descriptor_size>;

float squared_distance(const Descriptor& a, const Descriptor& b);
/// The descriptor of the patch's mirror image.
Descriptor mirrored(const Descriptor& descriptor);

struct Feature {
  Vec2 position;    ///< In the image.
  double size = 0;  ///< Its characteristic scale, pixels.
  Descriptor descriptor;
};

/// Hessian-Laplace and Harris-Laplace points within `region`, which is first magnified by `zoom`.
std::vector<Feature> find_features(const Image& image, const Box& region, double zoom);

}  // namespace trackbench::detectors
