#pragma once

#include "association/footprint.hpp"
#include "association/trail.hpp"
#include "particle/cloud.hpp"
#include "particle/options.hpp"

namespace trackbench::trackers {

/// The particles that stand for one object.
struct Cluster {
  Cloud cloud;
  Estimate estimate;
  Lifecycle life;
  Footprint footprint{Body(1)};
  Trail trail;
  double extent = 0;  ///< Of the segment that last supported it.
  int support = -1;   ///< The feature that weighs most on it in this update.
  double log_likelihood = 0;

  [[nodiscard]] StepNoise noise(const ParticleOptions& options, Time now, double dt) const;
  void move_by(Vec2 offset);
  /// The cluster as an outline that claims returns, `seconds` after its estimate.
  [[nodiscard]] Claimant claimant(double seconds, Time now, double period) const;
};

/// Dynamic k-means, started from the clusters as they are: a wide one splits, and close ones merge.
void split_and_merge(std::vector<Cluster>& clusters, const ParticleOptions& options, Time now, double period);

}  // namespace trackbench::trackers
