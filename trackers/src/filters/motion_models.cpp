#include "filters/motion_models.hpp"

#include <array>

namespace trackbench::trackers {
namespace {

constexpr double manoeuvre_seconds = 2;  // Acceleration and turn rate fade with this time constant.

void fill_turn(Transition& result, const FullState::Vector& state, double dt) {
  const double rate = state(6);
  const double angle = rate * dt;
  const double sin = std::sin(angle), cos = std::cos(angle);
  // The distances covered along and across the starting velocity per unit speed, and their rates of change.
  constexpr double tiny_angle = 1e-4;  // Below this a series is more exact, rad.
  const bool straight = std::abs(angle) < tiny_angle;
  const Vec2 arc = straight ? dt * Vec2{1 - angle * angle / 6, angle / 2} : Vec2{sin, 1 - cos} / rate;
  const Vec2 arc_change = straight ? dt * dt * Vec2{-angle / 3, 0.5} : (dt * Vec2{cos, sin} - arc) / rate;

  result.jacobian.block<4, 2>(0, 2) << arc.x, -arc.y, arc.y, arc.x, cos, -sin, sin, cos;
  result.jacobian(6, 6) = std::exp(-dt / manoeuvre_seconds);
  result.next = result.jacobian * state;
  const Vec2 velocity{state(2), state(3)};
  const Vec2 position_change = rotate(velocity, arc_change);
  const Vec2 velocity_change = dt * left_of(rotate(velocity, {cos, sin}));
  result.jacobian.block<4, 1>(0, 6) << position_change.x, position_change.y, velocity_change.x,
      velocity_change.y;
}

/// F P F' for a model that has only these entries of the state.
template <int... Entries>
void propagate(const FullState::Matrix& jacobian, FullState::Matrix& covariance) {
  constexpr std::array entries{Entries...};
  constexpr int size = sizeof...(Entries);
  const Eigen::Matrix<double, size, size> own_jacobian = jacobian(entries, entries),
                                          own = covariance(entries, entries);
  const Eigen::Matrix<double, size, size> half = own_jacobian.lazyProduct(own);
  const Eigen::Matrix<double, size, size> whole = half.lazyProduct(own_jacobian.transpose());
  covariance.setZero();
  covariance(entries, entries) = whole;
}

}  // namespace

Transition transition(Imm::Model model, const FullState::Vector& state, double dt) {
  Transition result{state, FullState::Matrix::Zero()};
  auto& jacobian = result.jacobian;
  jacobian(0, 0) = jacobian(1, 1) = 1;
  if (model == Imm::turn) {
    fill_turn(result, state, dt);
    return result;
  }
  for (int axis = 0; axis < 2 && model != Imm::stationary; ++axis) {
    jacobian(axis, axis + 2) = dt;
    jacobian(axis + 2, axis + 2) = 1;
    if (model != Imm::acceleration) continue;
    jacobian(axis, axis + 4) = dt * dt / 2;
    jacobian(axis + 2, axis + 4) = dt;
    jacobian(axis + 4, axis + 4) = std::exp(-dt / manoeuvre_seconds);
  }
  result.next = jacobian * state;
  return result;
}

void predict(Imm::Model model, FullState& state, double dt, const ImmOptions& options) {
  const Transition step = transition(model, state.mean, dt);
  state.mean = step.next;
  if (model == Imm::stationary) propagate<0, 1>(step.jacobian, state.covariance);
  if (model == Imm::velocity) propagate<0, 1, 2, 3>(step.jacobian, state.covariance);
  if (model == Imm::acceleration) propagate<0, 1, 2, 3, 4, 5>(step.jacobian, state.covariance);
  if (model == Imm::turn) propagate<0, 1, 2, 3, 6>(step.jacobian, state.covariance);

  if (model == Imm::stationary) {
    state.set_block(0, state.block(0) + isotropic(std::sqrt(options.drift_noise * dt)));
    constexpr double sway = 0.1;  // Standing still is a velocity too: zero, to within this, m/s.
    state.set_block(2, isotropic(sway));
    return;
  }
  state.add_acceleration_noise(options.acceleration_noise, dt);
  if (model == Imm::turn) {
    // The same sideways acceleration turns a fast object less.
    constexpr double nimble_speed = 6;  // m/s
    const double speed = std::hypot(state.mean(2), state.mean(3));
    state.covariance(6, 6) +=
        options.turn_noise * dt / std::max(1.0, speed * speed / (nimble_speed * nimble_speed));
  }
  if (model != Imm::acceleration) return;
  const std::array<double, 3> gain{dt * dt / 2, dt, 1};
  for (int i = 0; i < 6; ++i) {
    for (int j = i % 2; j < 6; j += 2) {
      state.covariance(i, j) +=
          options.jerk_noise * dt * gain[i / 2] * gain[j / 2] / (5 - (i >> 1) - (j >> 1));
    }
  }
}

}  // namespace trackbench::trackers
