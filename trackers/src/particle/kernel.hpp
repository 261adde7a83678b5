#pragma once

#include <cstdint>
#include <span>

namespace trackbench::trackers {

/// Particle arrays are padded to a multiple of this.
inline constexpr int particle_lanes = 16;

/// One Gaussian of Thuy and Puente Leon's Eq. 16.
struct WeightTerm {
  float x, y;
  float sigma;
  float amplitude;
};

/// Deviations added in one step.
struct StepNoise {
  float position = 0, speed = 0, acceleration = 0;
  float heading = 0;  ///< At walking pace; it shrinks with speed, as a limit on sideways acceleration would.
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
