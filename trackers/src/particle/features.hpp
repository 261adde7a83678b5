#pragma once

#include "association/claims.hpp"
#include "particle/kernel.hpp"
#include "particle/options.hpp"

namespace trackbench::trackers {

/// An object's reference point: one term of Eq. 16.
struct ReferencePoint {
  Vec2 position;
  Covariance2 noise;
  double sigma;  ///< What a displacement is judged by, m.
  double extent;
  bool may_move;
  PlanarScan* scan;
  Claim returns;
  int owner = -1;  ///< The cluster whose outline placed it, if any.
  bool explained = false;

  /// `place` is its position as the particles count theirs.
  [[nodiscard]] WeightTerm term(Vec2 place, double amplitude) const;
};

/// Section 5, without barriers and verges.
std::vector<Segment> object_segments(const PlanarScan& scan, const ParticleOptions& options);

/// The centre of gravity of each that may be an object.
void add_centres_of_gravity(std::vector<ReferencePoint>& features, PlanarScan& scan,
                            std::vector<Segment> segments, const ParticleOptions& options);

}  // namespace trackbench::trackers
