#pragma once

#include <span>
#include <vector>

#include "trackbench/core/pose2.hpp"

namespace trackbench::trackers {

/// Ester et al.'s density clustering. A point with at least `min_points` within `radius`, itself included, is
/// a core. Returns a label for each point: the smallest index among its cluster's cores, or -1 for noise.
std::vector<int> dbscan(std::span<const Vec2> points, double radius, int min_points);

}  // namespace trackbench::trackers
