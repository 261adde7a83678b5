#include "ultrasonic/detector.hpp"

#include <algorithm>
#include <utility>

namespace trackbench::trackers {
namespace {

// The paper names the criteria and gives no numbers. These are in log-weight per cycle.
constexpr double least_support = 0.05;  // Below this, the echoes say nothing.
constexpr double most_support = 0.6;    // So that no single cycle makes a vehicle.
constexpr double refuted = -1;          // The echoes fit something too slow.
constexpr double unsupported = -0.15;   // Small, since a motorbike's echoes flicker.

constexpr double support_cycles = 5;  // A component is ranked by its weight after this many like cycles.
constexpr double crawl = 1.5;         // The least speed of a vehicle, however slow the host, m/s.

const SideFilter::Belief& most_promising(const SideFilter& filter) {
  return *std::ranges::max_element(filter.beliefs(), {}, [](const SideFilter::Belief& belief) {
    return std::log(belief.mixture_weight) + support_cycles * belief.support;
  });
}

}  // namespace

void VehicleDetector::update(double dt, const SideFilter& filter, bool heard, double host_speed) {
  const SideFilter::Belief& best = most_promising(filter);
  const Estimate& estimate = best.estimate;
  const bool supported = heard && best.support > least_support;
  const bool fast = host_speed + estimate.velocity.x > std::max(crawl, options_.min_speed_share * host_speed);
  const bool converged = std::sqrt(estimate.position_covariance.yy) < options_.max_spread;

  if (supported && norm(estimate.position - std::exchange(candidate_, estimate.position)) > longest_jump_)
    evidence_ = 0;
  const double gain = !supported ? unsupported : fast ? std::min(best.support, most_support) : refuted;
  evidence_ = std::clamp(evidence_ + gain, 0.0, 2 * options_.evidence);
  const bool known = vehicle_ && norm(estimate.position - vehicle_->position) <= longest_jump_;
  if (supported && fast && converged && (known || evidence_ > options_.evidence)) {
    vehicle_ = estimate;
    coasted_ = 0;
  } else if (vehicle_) {
    vehicle_ = vehicle_->shifted(dt);
    coasted_ += dt;
    if (coasted_ > options_.hold) vehicle_.reset();
  }
}

}  // namespace trackbench::trackers
