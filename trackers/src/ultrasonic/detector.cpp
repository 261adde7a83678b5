#include "ultrasonic/detector.hpp"

#include <algorithm>
#include <utility>

namespace trackbench::trackers {
namespace {

constexpr double same_surface = 0.6;     // m
constexpr double sensor_spacing = 3.7;   // From the front sensor to the rear ones, m.
constexpr double longest_flicker = 0.1;  // s

}  // namespace

/// An echo counts if the same sensor had a like one just before. Wind noise has no such neighbour.
void VehicleDetector::listen(double dt, std::span<const Echo> echoes) {
  for (Run& run : runs_) {
    run.length += dt;
    run.silence += dt;
  }
  for (const Echo& echo : echoes) {
    auto& [newer, older] = recent_[echo.sensor];
    const auto like = [&](std::optional<double> before) {
      return echo.range && before && std::abs(*echo.range - *before) < 0.5;
    };
    if (like(newer) || like(older)) {
      Run& run = runs_[echo.cone.apex.x > 0 ? front : rear];
      run = {run.silence > longest_flicker + dt ? 0 : run.length, 0, *echo.range};
    }
    older = std::exchange(newer, echo.range);
  }
}

/// A barrier soon looks like a truck that keeps pace. What gives it away is that it arrived at the speed of
/// the ground, so that is remembered for as long as something stays at its distance.
void VehicleDetector::watch_roadside(double dt, double telling_time, double offset) {
  const Run& ahead = runs_[front];
  const Run& behind = runs_[rear];
  roadside_unseen_ += dt;
  if (roadside_ && ((ahead.silence == 0 && ahead.range + offset > *roadside_ - same_surface) ||
                    (behind.silence == 0 && behind.range + offset > *roadside_ - same_surface))) {
    roadside_unseen_ = 0;
  }
  if (roadside_unseen_ > 0.7 && !vehicle_) roadside_.reset();
  const bool just_reached_rear = behind.silence == 0 && behind.length == 0;
  if (just_reached_rear && ahead.length < telling_time && !vehicle_) {
    roadside_ = std::min(ahead.range + offset, roadside_.value_or(HUGE_VAL));
    roadside_unseen_ = 0;
  }
}

void VehicleDetector::update(double dt, const SideFilter& filter, std::span<const Echo> echoes,
                             double host_speed) {
  const auto merit = [](const SideFilter::Belief& belief) {
    return std::log(belief.mixture_weight + 1e-300) + 5 * belief.support;
  };
  const SideFilter::Belief& best =
      filter.beliefs()[merit(filter.beliefs()[1]) > merit(filter.beliefs()[0]) ? 1 : 0];
  const Estimate& estimate = best.estimate;
  const bool heard = std::any_of(echoes.begin(), echoes.end(), [](const Echo& echo) { return echo.range; });
  const bool supported = heard && best.support > 0.05;

  // Within the time that the slowest vehicle takes from the front sensor to the rear, speed cannot be told.
  const double slowest = std::max(1.5, options_.min_speed_share * host_speed);
  const double telling_time = sensor_spacing / std::max(host_speed - slowest, 1.0) + 0.02;
  listen(dt, echoes);
  watch_roadside(dt, telling_time, filter.range_to_centre());

  const bool fast = host_speed + estimate.velocity.x > slowest;
  const bool converged = std::sqrt(estimate.position_covariance.yy) < options_.max_spread;
  const bool is_roadside = roadside_ && estimate.position.y > *roadside_ - same_surface;
  const bool steady = runs_[rear].silence < longest_flicker ||
                      (runs_[front].silence < longest_flicker && runs_[front].length > telling_time);
  const bool plausible = supported && fast && !is_roadside;
  evidence_ = std::clamp(evidence_ + (plausible   ? std::min(best.support, 0.6)
                                      : supported ? -1
                                                  : -0.15),
                         0.0, 2 * options_.evidence);
  age_ += dt;
  const bool saw_it_arrive = age_ > 2 * telling_time;
  if (plausible && converged && (vehicle_ || (steady && saw_it_arrive && evidence_ > options_.evidence))) {
    vehicle_ = estimate;
    coasted_ = 0;
  } else if (vehicle_) {
    vehicle_ = vehicle_->shifted(dt);
    coasted_ += dt;
    if (coasted_ > options_.hold) vehicle_.reset();
  }
}

}  // namespace trackbench::trackers
