#pragma once

#include <array>
#include <span>

#include "core/random.hpp"
#include "filters/estimate.hpp"
#include "ultrasonic/echo.hpp"

namespace trackbench::trackers {

struct SideFilterOptions {
  int particles = 300;
  double birth_share = 0.15;
  double length = 4.5;
  double width = 1.8;
  double position_noise = 0.25;
  double max_acceleration = 6;
  bool joined = true;
  double eta = 2.3;
  BeamModel beam;

  void describe(OptionVisitor& option) {
    option("particles", particles, between(20, 1e6), "Per mixture component.");
    option("birth_share", birth_share, between(0.01, 0.9),
           "Share of particles drawn from the inverse sensor model after an echo.");
    option("length", length, positive, "Of the rectangle that stands for any vehicle, m.");
    option("width", width, positive, "m");
    option("position_noise", position_noise, non_negative, "Gaussian, m per root second.");
    option("max_acceleration", max_acceleration, non_negative, "Bounds the uniform velocity noise, m/s2.");
    option("joined", joined, "Joined weighting (Eq. 7 to 9). If false, the plain product (Eq. 6).");
    option("eta", eta, positive, "Scales the beam model so that a weight of 1 is neutral.");
    option.group("beam", beam);
  }
};

/// The mixture particle filter of one side, with a rear and a front component after Vermaak et al.
class SideFilter {
 public:
  /// A component's posterior, in the host's frame.
  struct Belief {
    Estimate estimate;
    double mixture_weight = 0;
    double support = 0;  ///< Log of the mean unnormalised weight; above 0, the echoes speak for a vehicle.
  };

  SideFilter(const SideFilterOptions& options, double host_half_width)
      : options_(options), inner_(host_half_width) {}

  void update(double dt, std::span<const Echo> echoes, double host_speed, RandomStream& random);
  [[nodiscard]] const std::array<Belief, 2>& beliefs() const { return beliefs_; }

 private:
  struct Particle {
    Vec2 position;
    Vec2 velocity;
    double weight;
  };

  void propagate(double dt, RandomStream& random);
  void give_birth(std::span<const Echo> echoes, double host_speed, RandomStream& random);
  [[nodiscard]] double weigh(const Particle& particle, std::span<const Echo> echoes) const;
  void update_component(int index, std::span<const Echo> echoes, std::vector<Particle>& next,
                        RandomStream& random);

  SideFilterOptions options_;
  double inner_;
  double silence_ = 0;
  std::vector<Particle> particles_;
  std::array<Belief, 2> beliefs_{};
};

}  // namespace trackbench::trackers
