#pragma once

#include "perception/front_end.hpp"

namespace trackbench::trackers {

// The Poisson intensity of objects that no scan has shown. They are spread evenly before anyone looks, keep
// their velocity, and each scan thins them by its chance of detection. So the intensity at a place is what
// has survived along the way there: it is whole in shadows and beyond the field, spills over their edges, and
// is gone in open space. It is needed only where a candidate is born, and is worked out there, backwards
// through the kept scans.

/// The intensity of those with this velocity, as a share of that in unseen space.
double undetected_share(const FrontEnd& scans, Time time, Vec2 place, Vec2 velocity);

/// The same over all headings.
double undetected_share(const FrontEnd& scans, Time time, Vec2 place, double speed);

}  // namespace trackbench::trackers
