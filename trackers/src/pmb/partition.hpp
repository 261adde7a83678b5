#pragma once

#include "perception/segmentation.hpp"

namespace trackbench::trackers {

/// Cuts segments wherever it is in doubt that they are one thing: where new returns stand off the scenery
/// that they adjoin, as a walker does beside a wall. Association sums over all ways to join the parts again.
std::vector<Segment> cut_where_in_doubt(const PlanarScan& scan, std::vector<Segment> segments);

}  // namespace trackbench::trackers
