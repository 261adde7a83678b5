#pragma once

#include "filters/kalman.hpp"

namespace trackbench::trackers {

/// The constant-velocity Kalman filter.
class ConstantVelocity {
 public:
  ConstantVelocity(const Estimate& start, double acceleration_noise) : noise_(acceleration_noise) {
    state_.mean << start.position.x, start.position.y, start.velocity.x, start.velocity.y;
    state_.set_block(0, start.position_covariance);
    state_.set_block(2, start.velocity_covariance);
  }

  void predict(double dt) {
    state_.mean.head<2>() += dt * state_.mean.tail<2>();
    state_.covariance.topRows<2>() += dt * state_.covariance.bottomRows<2>();
    state_.covariance.leftCols<2>() += dt * state_.covariance.rightCols<2>();
    state_.add_acceleration_noise(noise_, dt);
  }
  void correct(Vec2 position, const Covariance2& noise) { state_.correct(position, noise); }
  void move_by(Vec2 offset) { state_.mean.head<2>() += Eigen::Vector2d(offset.x, offset.y); }
  [[nodiscard]] Estimate estimate() const { return state_.estimate(); }

 private:
  Gaussian<4> state_;
  double noise_;
};

}  // namespace trackbench::trackers
