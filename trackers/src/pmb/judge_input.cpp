#include "pmb/judge_input.hpp"

namespace trackbench::trackers {
namespace {

constexpr Scale of_age{0.1, 5}, of_period{0.02, 0.25};                                // s
constexpr Scale of_way{0.1, 8}, of_size{0.3, 20}, of_width{0.3, 4}, of_range{1, 60};  // m
constexpr Scale of_sigma{0.05, 5}, of_error{0.02, 0.7}, of_offset{0.05, 9};           // m
constexpr Scale of_speed{0.3, 30}, of_slip{0.3, 10};                                  // m/s
constexpr Scale of_count{1, 40}, of_significance{1, 200}, of_unrest{0.01, 0.5};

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

JudgeInput describe_to_judge(const Bernoulli& object, std::span<const Bernoulli> all, Time now,
                             double period) {
  const Estimate& estimate = object.filter.estimate();
  const Body& body = object.body;
  const View& view = object.view;
  const Vec2 sight = estimate.position - view.sensor.pose.position,
             travel = object.life.travel(estimate.position);
  const Vec2 carried = view.sensor.velocity + view.sensor.yaw_rate * left_of(sight);
  const double range = norm(sight), age = to_seconds(now - object.started);
  const auto [along, across] = judge_axes(object);
  const auto [rival_distance, rival_speed] = nearest_rival(object, all);
  const auto flag = [](bool value) { return value ? 1.0 : 0.0; };
  const auto state = std::to_array<double>({
      // The fit starts from a rule on these two.
      of_way(norm(travel)),
      of_age(object.moving_time),
      // Its history.
      object.presence,
      object.undetected,
      flag(object.born_standing),
      of_age(age),
      of_count(object.hits),
      of_count(object.firm_scans),
      of_age(std::max(0.0, object.life.unseen(now))),
      of_age(std::max(0.0, object.life.still(now))),
      object.life.confirmed()
          ? of_age(of_period.most + std::max(0.0, to_seconds(object.last.time - object.named)))
          : 0,
      std::min(1.0, object.moving_time / (period + std::abs(age))),
      of_way(object.life.furthest()),

      // Its motion.
      dot(direction_of(travel), direction_of(estimate.velocity)),
      of_speed(norm(estimate.velocity)),
      of_speed(dot(estimate.velocity, along)),
      of_speed(dot(estimate.velocity, across)),
      of_slip(dot(estimate.velocity - object.steady_velocity, along)),
      of_slip(dot(estimate.velocity - object.steady_velocity, across)),
      of_slip(norm(estimate.velocity - object.steady_velocity)),
      of_significance(mahalanobis2(estimate.velocity, estimate.velocity_covariance)),
      of_sigma(sigma_along(estimate.position_covariance, along)),
      of_sigma(sigma_along(estimate.position_covariance, across)),
      of_speed(body.top_speed()),
      of_slip(std::min(norm(estimate.velocity - view.sensor.velocity), norm(estimate.velocity - carried))),
      // Its outline.
      flag(body.is_box()),
      flag(body.has_heading()),
      of_size(body.seen().x),
      of_width(body.seen().y),
      of_size(body.size().x),
      of_width(body.size().y),
      of_count(body.whole_views().x),
      body.face_width() / of_width.most,
      dot(along, direction_of(sight)),
      dot(across, direction_of(sight)),
      of_offset(object.reach[0].x),
      of_offset(object.reach[1].x),
      of_offset(object.reach[0].y),
      of_offset(object.reach[1].y),
      dot(body.open_side(), along),
      dot(body.open_side(), across),
      body.open_ends() / 2.0,
      of_size(object.reach[1].x - object.reach[0].x),
      // Its neighbour, and the sensor.
      of_width(rival_distance),
      of_slip(rival_speed),
      of_range(range),
      of_error(range * view.beam_step),
      of_error(view.position_error),
      of_period(period),
      of_speed(norm(view.sensor.velocity)),
      of_speed(std::abs(view.sensor.yaw_rate) * range),
      of_unrest(view.unrest),
      flag(view.shows_legs),
  });
  static_assert(state.size() == judged_states);
  JudgeInput input{};
  auto* next = input.data();
  for (const auto values : {std::span<const double>(state), std::span<const double>(object.cues.recent),
                            std::span<const double>(object.cues.lasting)})
    next = std::ranges::transform(values, next, [](double value) { return static_cast<float>(value); }).out;
  return input;
}

}  // namespace trackbench::trackers
