#pragma once

#include "association/target.hpp"
#include "multiclass/classified.hpp"

namespace trackbench::trackers {

/// A laser detection as one point. Its `points` are the detection's returns.
struct Sighted : Observation {
  std::optional<double> yaw;  ///< Of a car, either way round.
  std::optional<Vec2> size;
};

/// What the paper follows.
Sighted centroid_of(const Segment& detection);

struct PointTarget : Target<Classified> {
  Sighted latest;
};

/// The detections that no moving track has, each at the centre of a usual object of its kind. Dark paint and
/// glass break a car into several, so those on a recognised car among `known` are joined.
std::vector<Sighted> standing_objects(const LaserFindings& findings, const PlanarScan& scan,
                                      std::span<const PointTarget> known);

/// Corrects the targets by the most likely pairing, since the paper names no rule of association, and starts
/// one from each detection that is left. It gives no ids.
void follow_points(std::vector<PointTarget>& targets, std::span<const Sighted> sighted,
                   const LaserFindings& findings, const PlanarScan& scan, double period,
                   const MulticlassOptions& options);

}  // namespace trackbench::trackers
