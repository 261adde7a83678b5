#pragma once

#include <span>

#include "filters/estimate.hpp"
#include "perception/observations.hpp"

namespace trackbench::trackers {

struct Prediction {
  Estimate estimate;  ///< At the observations' time.
  bool confirmed = false;
  bool coasting = false;
};

/// The most likely one-to-one pairing within a gate of `gate` deviations: for each prediction the index of
/// its observation, or -1. Confirmed tracks are preferred, and a coasting one never takes background.
std::vector<int> match_globally(std::span<const Prediction> predictions,
                                std::span<const Observation> observations, double gate);

/// The state of a new track: at the observation, at any speed.
inline Estimate first_estimate(Vec2 position, const Covariance2& covariance) {
  constexpr double traffic_sigma = 12;  // m/s
  return {position, {}, covariance, isotropic(traffic_sigma)};
}

}  // namespace trackbench::trackers
