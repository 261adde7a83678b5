#pragma once

#include "clouds/points.hpp"

namespace trackbench::recordings {

struct GroundPlane {
  Vec3 up;        ///< A unit vector.
  double height;  ///< Of the origin above it, m.
};

/// The plane near the origin that many points lie on and next to none under, by RANSAC. None unless it leans
/// by less than `steepest` and is a bare surface, as against the feet of walls.
std::optional<GroundPlane> find_ground_plane(const Points& points, double steepest);

}  // namespace trackbench::recordings
