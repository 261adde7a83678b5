#pragma once

#include "filters/imm.hpp"
#include "filters/kalman.hpp"

namespace trackbench::trackers {

/// x, y, vx, vy, ax, ay and turn rate. A model leaves the entries that it lacks at zero. Velocity is
/// Cartesian, so that no heading has to be wrapped when models are mixed.
using FullState = Gaussian<7>;

struct Transition {
  FullState::Vector next;
  FullState::Matrix jacobian;
};

Transition transition(Imm::Model model, const FullState::Vector& state, double dt);

void predict(Imm::Model model, FullState& state, double dt, const ImmOptions& options);

}  // namespace trackbench::trackers
