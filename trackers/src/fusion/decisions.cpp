#include "fusion/decisions.hpp"

#include <algorithm>

namespace trackbench::trackers::fusion {

Choice select_model(Model current, const std::array<Votes, model_count>& votes,
                    const SelectionOptions& options) {
  std::optional<int> best;
  for (int i = 0; i < model_count; ++i) {
    if (votes[i].supporting > 0 &&
        votes[i].currently_supporting >= options.min_rel_support * votes[i].supporting)
      best = i;
  }
  if (!best) return {current, false};
  if (static_cast<Model>(*best) != current) return {static_cast<Model>(*best), true};
  return {current, votes[*best].proposing > std::floor(votes[*best].supporting * options.threshold_reinit)};
}

void MovementState::update(const MovementOptions& options, double dt, const Estimate& estimate,
                           int confirmations, std::span<const Vec2> no_movement, double doubt) {
  const double speed = norm(estimate.velocity);
  const Vec2 direction = speed > 0 ? estimate.velocity / speed : Vec2{1, 0};
  const bool confirmed = confirmations >= options.confirmations;
  const double significance = moving_ ? options.significance_to_stay : options.significance;
  const bool fast =
      speed - significance * sigma_along(estimate.velocity_covariance, direction) > options.v_min;
  const auto contradicts = [&](Vec2 still) {
    return still == Vec2{} || std::abs(dot(still, direction)) > options.no_movement_cosine;
  };
  moving_ = (confirmed || fast) && std::none_of(no_movement.begin(), no_movement.end(), contradicts);
  moving_for_ = moving_ ? moving_for_ + dt : 0;

  if (moving_) {
    const bool travelled = norm(estimate.position - start_) > doubt * options.distance;
    observed_ = observed_ || (travelled && (confirmed || moving_for_ >= doubt * options.t_min1));
    if (observed_ && moving_for_ >= doubt * options.t_min2) kept_for_ = options.t_max;
    return;
  }
  kept_for_ = std::max(0.0, kept_for_ - dt);
  if (observed_ && kept_for_ == 0) {
    observed_ = false;
    start_ = estimate.position;
  }
}

}  // namespace trackbench::trackers::fusion
