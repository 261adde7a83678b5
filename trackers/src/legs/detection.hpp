#pragma once

#include "perception/segmentation.hpp"

namespace trackbench::trackers {

/// Something no wider than a person's stride.
struct LegDetection {
  Vec2 position;
  int returns = 0;
  bool is_pair = false;  ///< Two things of a leg's width, and nothing else near.
  bool is_leg = false;   ///< One such thing, or a pair.
  bool is_new = false;   ///< Mostly in space that was seen to be free.
};

/// `scan` must have its motion evidence.
std::vector<LegDetection> detect_legs(const PlanarScan& scan);

}  // namespace trackbench::trackers
