#pragma once

#include <span>
#include <vector>

#include "core/assignment.hpp"

namespace trackbench::trackers {

/// How a track gives rise to measurements.
struct Source {
  double detection = 0.9;  ///< The chance that it exists and gives any; below 1.
  double fragments = 0;    ///< The odds of each further one; 0 for a point object.
};

struct Marginals {
  std::vector<double> pairs;     ///< By candidate: the chance that its measurement came from its track.
  std::vector<double> detected;  ///< By track.
};

/// Loopy belief propagation over which track gave which measurement. Rows are tracks, and a candidate's
/// weight is its likelihood over the intensity of clutter and new objects. Without fragments it is Williams
/// and Lau's approximation of JPDA. It is exact where the candidates form no loop.
Marginals associate(std::span<const Source> tracks, int measurements, std::span<const Candidate> candidates);

}  // namespace trackbench::trackers
