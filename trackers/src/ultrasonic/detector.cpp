#include "ultrasonic/detector.hpp"

#include <algorithm>

namespace trackbench::trackers {

void VehicleDetector::update(double dt, const std::array<SideFilter::Belief, 2>& beliefs, double host_speed,
                             bool front_heard, bool rear_heard) {
  constexpr double same_surface = 0.6;    // m
  constexpr double sensor_spacing = 3.7;  // From the front sensor to the rear ones, m.
  const SideFilter::Belief& best = beliefs[beliefs[1].mixture_weight > beliefs[0].mixture_weight ? 1 : 0];
  const Estimate& estimate = best.estimate;
  const bool supported = (front_heard || rear_heard) && best.support > 0.05;
  age_ += dt;
  evidence_ =
      std::clamp(evidence_ + (supported ? std::min(best.support, 1.2) : -0.4), 0.0, 2 * options_.evidence);
  front_silent_ = front_heard ? 0 : front_silent_ + dt;
  rear_heard_for_ = rear_heard ? rear_heard_for_ + dt : 0;
  if (front_silent_ > 0.15 || roadside_) front_alone_ = 0;
  if (front_heard && !rear_heard) front_alone_ += dt;

  const double slowest = std::max(1.5, options_.min_speed_share * host_speed);
  const bool fast = host_speed + estimate.velocity.x > slowest;
  // Within the time that the ground takes from the front sensor to the rear, speed cannot be told.
  const double telling_time = sensor_spacing / std::max(host_speed - slowest, 1.0);
  const bool from_the_front = front_silent_ < telling_time + 0.1 && front_alone_ < telling_time && !vehicle_;

  // A barrier soon looks like a truck that keeps pace, so how it arrived is remembered for as long as it
  // lasts.
  roadside_unseen_ += dt;
  if (supported && roadside_ && std::abs(estimate.position.y - *roadside_) < same_surface) {
    *roadside_ += 0.2 * (estimate.position.y - *roadside_);
    roadside_unseen_ = 0;
  } else if (supported && rear_heard && !vehicle_ &&
             (age_ < 0.2 || (from_the_front && (front_alone_ > 0 || !fast)))) {
    roadside_ = estimate.position.y;
    roadside_unseen_ = 0;
  }
  if (vehicle_ && roadside_ && vehicle_->position.y < *roadside_) roadside_unseen_ = 0;
  if (roadside_unseen_ > 0.7) roadside_.reset();

  const bool converged = std::sqrt(estimate.position_covariance.yy) < options_.max_spread;
  const bool is_roadside = roadside_ && estimate.position.y > *roadside_ - same_surface;
  const bool undecided = from_the_front && !roadside_ && (!rear_heard || rear_heard_for_ < 0.2);
  if (supported && converged && fast && !is_roadside && !undecided &&
      (vehicle_ || evidence_ > options_.evidence)) {
    vehicle_ = estimate;
    coasted_ = 0;
  } else if (vehicle_) {
    vehicle_ = vehicle_->shifted(dt);
    coasted_ += dt;
    if (coasted_ > options_.hold) vehicle_.reset();
  }
}

}  // namespace trackbench::trackers
