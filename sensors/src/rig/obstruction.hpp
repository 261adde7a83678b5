#pragma once

#include "sweep/sweep.hpp"

namespace trackbench::sensors {

/// Tells an actor that is blocked from one that is merely small, far or out of the field.
struct Obstruction {
  int enough_rays = 1;       ///< An actor that so many rays reach is not looked into.
  std::vector<int> aimed;    ///< By actor: the beams that point at it.
  std::vector<int> blocked;  ///< Those of them that end on something nearer.

  /// Adds the last cast of `sweep`, which was made from `viewpoint` at `elevation` and counted into `rays`.
  void add(const sim::World& world, const Viewpoint& viewpoint, double elevation, const Sweep& sweep,
           const std::vector<int>& rays);
};

}  // namespace trackbench::sensors
