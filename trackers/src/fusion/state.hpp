#pragma once

#include <Eigen/Core>

#include "fusion/interface.hpp"

namespace trackbench::trackers::fusion {

/// An extended Kalman filter on either model.
///   point: x, y, vx, vy, ax, ay, at constant acceleration
///   box:   x, y, speed, yaw, acceleration, yaw rate, as a bicycle
class State {
 public:
  using Vector = Eigen::Matrix<double, 6, 1>;
  using Matrix = Eigen::Matrix<double, 6, 6>;

  /// Starts from a proposal, keeping the velocity that was known before.
  State(const Proposal& proposal, const Estimate& before);

  void predict(double dt);
  void correct(const Measured& measured);
  void move_by(Vec2 offset) { mean_.head<2>() += Eigen::Vector2d(offset.x, offset.y); }

  [[nodiscard]] Model model() const { return model_; }
  [[nodiscard]] Vec2 position() const { return {mean_(0), mean_(1)}; }
  [[nodiscard]] Estimate estimate() const;
  [[nodiscard]] double yaw() const;

  /// The next mean, and its Jacobian.
  static Vector transition(Model model, const Vector& mean, double dt, Matrix& jacobian);

 private:
  /// The derivative of the velocity by the third and fourth entries.
  [[nodiscard]] Eigen::Matrix2d velocity_jacobian() const;
  [[nodiscard]] Vec2 velocity() const;

  Model model_;
  Vector mean_;
  Matrix covariance_;
};

}  // namespace trackbench::trackers::fusion
