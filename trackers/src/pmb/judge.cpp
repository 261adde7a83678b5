#include "pmb/judge.hpp"

#include <stdexcept>

namespace trackbench::trackers {
namespace {

constexpr int first_width = 40, second_width = 24, verdict_width = 5;
constexpr int weight_count =
    (judge_inputs + 1) * first_width + (first_width + 1) * second_width + (second_width + 1) * verdict_width;

constexpr std::array<double, weight_count> fitted_weights{
#include "pmb/judge_weights.inc"
};

/// Moves `weights` on to the next layer's.
template <std::size_t Width, std::size_t Inputs>
std::array<double, Width> apply_layer(const std::array<double, Inputs>& input, const double*& weights,
                                      bool rectified) {
  std::array<double, Width> sums{};
  std::copy_n(weights, Width, sums.begin());
  weights += Width;
  for (const double value : input) {
    if (value != 0) {
      for (std::size_t i = 0; i < Width; ++i) sums[i] += value * weights[i];
    }
    weights += Width;
  }
  for (double& sum : sums) sum = rectified ? std::max(sum, 0.0) : sum;
  return sums;
}

/// The nearest candidate that has an id, or that is older: how far outside its outline this one lies, m, and
/// how their velocities differ, m/s.
std::pair<double, double> nearest_rival(const Bernoulli& object, std::span<const Bernoulli> all) {
  constexpr double reach = 4;  // m
  const Estimate& own = object.filter.estimate();
  std::pair<double, double> nearest{reach, 0};
  for (const Bernoulli& other : all) {
    const Vec2 offset = own.position - other.filter.estimate().position;
    const double bound = reach + other.body.size().x;
    if (dot(offset, offset) > bound * bound || &other == &object ||
        std::pair(!other.life.confirmed(), other.started) >
            std::pair(!object.life.confirmed(), object.started))
      continue;
    nearest = std::min(
        nearest, {norm(other.body.outside(offset)), norm(own.velocity - other.filter.estimate().velocity)});
  }
  return nearest;
}

}  // namespace

std::array<Vec2, 2> judge_axes(const Bernoulli& object) {
  const Estimate& estimate = object.filter.estimate();
  const Vec2 sight = unit_vector(angle_of(estimate.position - object.view.sensor.pose.position));
  const auto towards = [](Vec2 axis, Vec2 way) { return dot(axis, way) < 0 ? -axis : axis; };
  if (!object.body.is_box()) return {sight, towards(left_of(sight), estimate.velocity)};
  return {towards(object.body.axis(), sight), towards(left_of(object.body.axis()), sight)};
}

JudgeInput describe_to_judge(const Bernoulli& object, std::span<const Bernoulli> all, Time now,
                             double period) {
  const Estimate& estimate = object.filter.estimate();
  const Body& body = object.body;
  const View& view = object.view;
  const Vec2 sight = estimate.position - view.sensor.pose.position,
             travel = object.life.travel(estimate.position);
  const Vec2 carried = view.sensor.velocity + view.sensor.yaw_rate * left_of(sight);
  const double range = std::max(norm(sight), 0.01), speed = norm(estimate.velocity);
  const auto [along, across] = judge_axes(object);
  const auto [rival_distance, rival_speed] = nearest_rival(object, all);
  // The arguments of squash() are in the value's unit: the least change that matters, and the most.
  const auto state = std::to_array<double>({
      object.existence,
      squash(to_seconds(now - object.started), 0.1, 5),
      squash(object.hits, 1, 40),
      squash(std::max(0.0, object.life.unseen(now)), 0.1, 3),
      squash(std::max(0.0, object.life.still(now)), 0.1, 4),
      squash(object.life.furthest(), 0.1, 8),
      squash(norm(travel), 0.1, 8),
      dot(travel, estimate.velocity) / (norm(travel) * speed + 1e-3),
      squash(speed, 0.3, 30),
      squash(dot(estimate.velocity, along), 0.3, 30),
      squash(dot(estimate.velocity, across), 0.3, 30),
      squash(norm(estimate.velocity - object.steady_velocity), 0.2, 10),
      squash(mahalanobis2(estimate.velocity, estimate.velocity_covariance), 1, 200),
      squash(sigma_along(estimate.position_covariance, along), 0.05, 5),
      squash(sigma_along(estimate.position_covariance, across), 0.05, 5),
      body.is_box() ? 1.0 : 0.0,
      body.has_heading() ? 1.0 : 0.0,
      squash(body.seen().x, 0.5, 20),
      squash(body.seen().y, 0.5, 4),
      squash(body.size().x, 0.5, 20),
      squash(body.size().y, 0.5, 4),
      squash(body.whole_views().x, 1, 10),
      squash(body.face_width(), 3, 3),
      squash(body.top_speed(), 1, 25),
      dot(along, sight) / range,
      squash(range, 2, 60),
      squash(range * view.beam_step, 0.02, 1),
      squash(view.position_error, 0.02, 0.5),
      squash(period, 0.02, 0.25),
      squash(norm(view.sensor.velocity), 0.3, 25),
      squash(std::abs(view.sensor.yaw_rate) * range, 0.3, 15),
      squash(std::min(norm(estimate.velocity - view.sensor.velocity), norm(estimate.velocity - carried)), 0.3,
             10),
      squash(object.life.doubt() / period, 0.25, 10),
      object.shelter,
      object.life.confirmed()
          ? squash(0.2 + std::max(0.0, to_seconds(object.last.time - object.named)), 0.2, 4)
          : 0,
      squash(view.unrest, 0.01, 0.5),
      squash(object.moving_time, 0.1, 4),
      squash(object.firm_scans, 1, 30),
      std::min(1.0, object.moving_time / (period + to_seconds(now - object.started))),
      squash(rival_distance, 0.3, 4),
      squash(rival_speed, 0.5, 10),
  });
  static_assert(2 * cue_count + state.size() == judge_inputs);
  JudgeInput input{};
  std::ranges::copy(
      state,
      std::ranges::copy(object.cues.lasting, std::ranges::copy(object.cues.recent, input.begin()).out).out);
  return input;
}

Judge::Judge(std::vector<double> weights) : weights_(std::move(weights)) {
  if (!weights_.empty() && weights_.size() != weight_count)
    throw std::invalid_argument("wrong number of weights");
}

Verdict Judge::operator()(const JudgeInput& input, const std::array<Vec2, 2>& axes) const {
  const double* weights = weights_.empty() ? fitted_weights.data() : weights_.data();
  const auto first = apply_layer<first_width>(input, weights, true);
  const auto second = apply_layer<second_width>(first, weights, true);
  const auto [log_odds, along, across, log_along, log_across] =
      apply_layer<verdict_width>(second, weights, false);
  const auto sigma = [](double logarithm) {
    constexpr double least = 0.03, most = 10;  // m
    return std::clamp(std::exp(logarithm), least, most);
  };
  return {1 / (1 + std::exp(-log_odds)), along * axes[0] + across * axes[1],
          covariance_along(axes[0], sigma(log_along), sigma(log_across))};
}

}  // namespace trackbench::trackers
