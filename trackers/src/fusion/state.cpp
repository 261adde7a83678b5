#include "fusion/state.hpp"

namespace trackbench::trackers::fusion {
namespace {

Eigen::Matrix2d to_matrix(const Covariance2& c) { return Eigen::Matrix2d{{c.xx, c.xy}, {c.xy, c.yy}}; }
Covariance2 to_covariance(const Eigen::Matrix2d& m) { return {m(0, 0), m(0, 1), m(1, 1)}; }

}  // namespace

State::State(const Proposal& proposal, const Estimate& before)
    : model_(proposal.model), covariance_(Matrix::Zero()) {
  covariance_.topLeftCorner<2, 2>() = to_matrix(isotropic(proposal.sigma));
  if (model_ == Model::point) {
    mean_ << proposal.position.x, proposal.position.y, before.velocity.x, before.velocity.y, 0, 0;
    covariance_.block<2, 2>(2, 2) = to_matrix(before.velocity_covariance + isotropic(0.3));
    covariance_.block<2, 2>(4, 4) = to_matrix(isotropic(1));
    return;
  }
  const Vec2 axis = unit_vector(proposal.yaw);
  mean_ << proposal.position.x, proposal.position.y, dot(before.velocity, axis), proposal.yaw, 0, 0;
  covariance_.diagonal().tail<4>() << std::pow(sigma_along(before.velocity_covariance, axis), 2) + 1, 0.02, 1,
      0.05;
}

State::Vector State::transition(Model model, const Vector& mean, double dt, Matrix& jacobian) {
  jacobian.setIdentity();
  jacobian(2, 4) = jacobian(3, 5) = dt;
  if (model == Model::point) {
    jacobian(0, 2) = jacobian(1, 3) = dt;
    jacobian(0, 4) = jacobian(1, 5) = dt * dt / 2;
    return jacobian * mean;
  }
  Vector next = jacobian * mean;
  const double distance = (mean(2) + mean(4) * dt / 2) * dt;
  const Vec2 way = unit_vector(mean(3) + mean(5) * dt / 2);
  next.head<2>() += distance * Eigen::Vector2d(way.x, way.y);
  jacobian.block<2, 2>(0, 2) << dt * way.x, -distance * way.y, dt * way.y, distance * way.x;
  jacobian.block<2, 2>(0, 4) = jacobian.block<2, 2>(0, 2) * (dt / 2);
  return next;
}

void State::predict(double dt) {
  Matrix jacobian;
  mean_ = transition(model_, mean_, dt, jacobian);
  covariance_ = (jacobian.lazyProduct(covariance_)).eval().lazyProduct(jacobian.transpose()).eval();
  covariance_.topLeftCorner<2, 2>() += dt * to_matrix(isotropic(0.1));
  const double speed = norm(velocity());
  if (model_ == Model::box) {
    covariance_.diagonal().tail<4>() += dt * Eigen::Vector4d(0.2, 0.002, 3, 0.08 / std::max(1.0, speed / 8));
    return;
  }
  // The faster a point goes, the less it may stray to the side.
  const Covariance2 noise =
      covariance_along(speed > 0 ? velocity() / speed : Vec2{1, 0}, 1, 1 / (1 + speed / 15));
  covariance_.block<2, 2>(2, 2) += 0.4 * dt * to_matrix(noise);
  covariance_.block<2, 2>(4, 4) += (0.3 + 0.2 * std::min(speed, 10.0)) * dt * to_matrix(noise);
}

Vec2 State::velocity() const {
  return model_ == Model::point ? Vec2{mean_(2), mean_(3)} : mean_(2) * unit_vector(mean_(3));
}

Eigen::Matrix2d State::velocity_jacobian() const {
  if (model_ == Model::point) return Eigen::Matrix2d::Identity();
  const Vec2 axis = unit_vector(mean_(3));
  return Eigen::Matrix2d{{axis.x, -mean_(2) * axis.y}, {axis.y, mean_(2) * axis.x}};
}

void State::correct(const Measured& measured) {
  const Eigen::Vector2d direction(measured.direction.x, measured.direction.y);
  Vector row = Vector::Zero();
  double residual = 0;
  if (measured.of == Measured::Of::position) {
    row.head<2>() = direction;
    residual = measured.value - direction.dot(mean_.head<2>());
  } else if (measured.of == Measured::Of::velocity) {
    row.segment<2>(2) = velocity_jacobian().transpose() * direction;
    residual = measured.value - dot(measured.direction, velocity());
  } else if (model_ == Model::box) {
    row(3) = 1;
    residual = std::remainder(measured.value - mean_(3), pi);  // A box looks the same from either end.
  }
  const Vector spread = covariance_ * row;
  const double variance = row.dot(spread) + measured.sigma * measured.sigma;
  mean_ += spread * (residual / variance);
  covariance_ -= spread * spread.transpose() / variance;
}

Estimate State::estimate() const {
  const Eigen::Matrix2d jacobian = velocity_jacobian();
  return {position(), velocity(), to_covariance(covariance_.topLeftCorner<2, 2>()),
          to_covariance(jacobian * covariance_.block<2, 2>(2, 2) * jacobian.transpose()) + isotropic(0.01)};
}

double State::yaw() const {
  return model_ == Model::point ? angle_of(velocity()) : wrap_angle(mean_(3) + (mean_(2) < -0.5 ? pi : 0));
}

}  // namespace trackbench::trackers::fusion
