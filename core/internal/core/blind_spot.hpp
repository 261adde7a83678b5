#pragma once

#include "trackbench/core/measurement.hpp"
#include "trackbench/core/rig.hpp"
#include "trackbench/core/track.hpp"

namespace trackbench {

/// The zone of Koehler et al. in the host's frame: from 3 m behind it to its mirrors, and 3.5 m out.
struct BlindSpotZone {
  double rear, front, inner, outer;

  explicit BlindSpotZone(const Platform& host)
      : rear(-host.length / 2 - 3),
        front(0.15 * host.length),
        inner(host.width / 2),
        outer(host.width / 2 + 3.5) {}

  /// Whether a box along the host's axis reaches into the zone on the side of its centre.
  [[nodiscard]] bool touches(Vec2 centre, double length, double width) const {
    return centre.x + length / 2 > rear && centre.x - length / 2 < front && std::abs(centre.y) > inner &&
           std::abs(centre.y) - width / 2 < outer;
  }

  /// Notes the object if it is in the zone and travels the host's way. Without a velocity it is taken to.
  void note(BlindSpots& spots, const Motion& host, const ObjectState& object) const {
    constexpr double slowest = 2;  // m/s
    const Vec2 centre = inverse(host.pose) * object.position;
    if (object.velocity && dot(*object.velocity, unit_vector(host.pose.yaw)) < slowest) return;
    if (touches(centre, object.length.value_or(0), object.width.value_or(0)))
      (centre.y > 0 ? spots.left : spots.right) = true;
  }
};

}  // namespace trackbench
