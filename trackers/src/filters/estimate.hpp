#pragma once

#include "core/covariance.hpp"

namespace trackbench::trackers {

/// What every motion filter knows, whatever its state.
struct Estimate {
  Vec2 position;
  Vec2 velocity;
  Covariance2 position_covariance;
  Covariance2 velocity_covariance;

  /// A straight-line guess `seconds` on, or back. It serves late measurements and frames between scans.
  [[nodiscard]] Estimate shifted(double seconds) const {
    Estimate later = *this;
    later.position += seconds * velocity;
    later.position_covariance =
        position_covariance + seconds * seconds * velocity_covariance + isotropic(seconds * seconds);
    return later;
  }
};

}  // namespace trackbench::trackers
