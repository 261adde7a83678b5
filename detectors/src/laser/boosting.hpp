#pragma once

#include "laser/descriptors.hpp"

namespace trackbench::detectors {

/// Adds `weight` if the feature exceeds the threshold, and subtracts it otherwise.
struct Stump {
  int feature = 0;
  float threshold = 0;
  float weight = 0;
};

/// Eq. 2: positive for the class that the stumps have learnt.
inline float boosted_score(std::span<const Stump> stumps, const Shape& shape) {
  float sum = 0;
  for (const Stump& stump : stumps)
    sum += stump.weight * (2 * static_cast<float>(shape[stump.feature] > stump.threshold) - 1);
  return sum;
}

/// Discrete AdaBoost. The sign of each of `weights` is the example's class.
std::vector<Stump> boost(std::span<const Shape> shapes, std::vector<double> weights, int rounds);

}  // namespace trackbench::detectors
