#pragma once

#include <cstdint>
#include <limits>
#include <span>

namespace trackbench::trackers {

/// Particle arrays are padded to a multiple of this.
inline constexpr int particle_lanes = 16;

/// One Gaussian of Thuy and Puente Leon's Eq. 16.
struct WeightTerm {
  float x, y;
  float sigma;
  float amplitude;
  /// Widens it in one direction: that unit vector times the root of 1 - sigma^2 / (the deviation there)^2.
  float slack_x = 0, slack_y = 0;
};

/// Deviations added in one step.
struct StepNoise {
  float position = 0, speed = 0, acceleration = 0;
  float heading = 0;
  /// Above this speed the heading's noise shrinks, as a limit on sideways acceleration would have it, m/s.
  float nimble_speed = std::numeric_limits<float>::max();
};

struct ParticleStep {
  float dt = 0;
  StepNoise noise;
  std::span<const WeightTerm> terms;
  float floor = 0;        ///< Weight of a particle that no term supports.
  std::uint32_t key = 0;  ///< With a particle's index, decides its noise.
};

struct ParticleArrays {
  float *x, *y, *speed, *acceleration, *heading, *weight, *vx, *vy;
};

/// Moves particles `begin` to `end` by Eq. 13 and 14, and weighs them by Eq. 16.
void step_particles(const ParticleArrays& arrays, int begin, int end, const ParticleStep& step);

}  // namespace trackbench::trackers
