#pragma once

#include <optional>

#include "trackbench/core/options.hpp"
#include "trackbench/core/pose2.hpp"

namespace trackbench::trackers {

struct Cone {
  Cone(const Pose2& pose, double aperture)
      : apex(pose.position),
        axis(unit_vector(pose.yaw)),
        rim(unit_vector(aperture / 2)),
        half_angle(aperture / 2) {}

  Vec2 apex, axis;
  Vec2 rim;  ///< The unit vector at the half angle.
  double half_angle;
};

/// Where a rectangle meets a cone (Koehler et al., Fig. 3 and Eq. 10).
struct Contact {
  Vec2 point;  ///< Nearest to the apex.
  double range;
  double angle;  ///< From the axis to the part of the rectangle that is nearest to it.
};

/// The rectangle is aligned with the frame's axes.
std::optional<Contact> cut_by_cone(const Cone& cone, Vec2 centre, Vec2 half_size);

/// Thrun's beam model, and the paper's sensor reliability.
struct BeamModel {
  double hit = 0.62;
  double too_short = 0.04;
  double no_echo = 0.3;
  double sigma = 0.18;
  double short_decay = 0.5;
  double angular_ramp = 0.5;
  double reliable_range = 3.5;

  void describe(OptionVisitor& option) {
    option("hit", hit, fraction, "z_hit of Eq. 4.");
    option("short", too_short, fraction, "z_short.");
    option("max", no_echo, fraction, "z_max. What the three leave of 1 is z_rand.");
    option("sigma", sigma, positive, "Of a hit, m. It covers the misfit of the rectangle too.");
    option("short_decay", short_decay, positive, "1/m");
    option("angular_ramp", angular_ramp, positive_up_to(1),
           "The outer share of the cone over which reliability falls to 0.");
    option("reliable_range", reliable_range, positive,
           "Beyond this, reliability falls to 0 at the full range, m.");
  }

  /// A density for an echo and a probability for none, so that the two together integrate to 1.
  /// With nothing `expected`, a hit is no echo.
  [[nodiscard]] double likelihood(std::optional<double> measured, std::optional<double> expected,
                                  double max_range) const;
  /// Eq. 11: the product of two trapezoids.
  [[nodiscard]] double reliability(const Contact& contact, const Cone& cone, double max_range) const;
};

}  // namespace trackbench::trackers
