#pragma once

#include "clouds/points.hpp"

namespace trackbench::recordings {

/// How a lidar's beams lie, as its points show when seen from the lidar itself.
struct BeamPattern {
  double step = to_radians(0.5);  ///< Between bearings. The default serves where too few points tell.
  bool regular = false;           ///< Rows of evenly spaced beams, as against a rosette or a radar's targets.
  int rows = 0;                   ///< How many elevations occur, to a fifth of a degree.
};

BeamPattern find_pattern(const Points& points);

}  // namespace trackbench::recordings
