#pragma once

#include <array>

#include "fusion/interface.hpp"
#include "trackbench/core/options.hpp"

namespace trackbench::trackers::fusion {

struct SelectionOptions {
  double min_rel_support = 0.3;
  double threshold_reinit = 0.5;
  int proposal_cycles = 3;

  void describe(OptionVisitor& option) {
    option("min_rel_support", min_rel_support, positive_up_to(1),
           "Share of the sensors able to observe a model that must support it now.");
    option("threshold_reinit", threshold_reinit, fraction,
           "More than this share must propose the current model anew to restart it.");
    option("proposal_cycles", proposal_cycles, at_least(1),
           "Consecutive cycles before a sensor's proposal counts.");
  }
};

/// How many of the sensors that now detect an object could observe a model, observe or propose it, and
/// propose it.
struct Votes {
  int supporting = 0;
  int currently_supporting = 0;
  int proposing = 0;
};

struct Choice {
  Model model;
  bool initialise;  ///< From a proposal: for a change of model, or to restart the same one.
};

/// Algorithm 1.
Choice select_model(Model current, const std::array<Votes, model_count>& votes,
                    const SelectionOptions& options);

struct MovementOptions {
  int confirmations = 3;
  double v_min = 0.4;
  double significance = 2;
  double significance_to_stay = 0.5;
  double no_movement_cosine = 0.8;
  double distance = 0.5;
  double t_min1 = 0.15;
  double t_min2 = 1;
  double t_max = 20;

  void describe(OptionVisitor& option) {
    option("confirmations", confirmations, at_least(1),
           "Movement confirmations, summed over sensors, that mean moving.");
    option("v_min", v_min, non_negative, "Otherwise the speed must be shown to exceed this, m/s.");
    option("significance", significance, non_negative, "By this many deviations; 2 is an alpha of 2.3 %.");
    option("significance_to_stay", significance_to_stay, non_negative,
           "Addition: the same for an object that is moving already, so that walkers do not flicker.");
    option("no_movement_cosine", no_movement_cosine, fraction,
           "A velocity this well aligned with a no-movement vector is none.");
    option("distance", distance, non_negative, "Travel needed to be observed moving, m.");
    option("t_min1", t_min1, non_negative,
           "Time spent moving that is needed too, unless sensors confirm it, s.");
    option("t_min2", t_min2, non_negative, "Time spent moving after which the flag outlasts a stop, s.");
    option("t_max", t_max, non_negative, "For how long it does, s.");
  }
};

/// Section VI: moving or not, and observed moving or not.
class MovementState {
 public:
  explicit MovementState(Vec2 start) : start_(start) {}

  /// `doubt` multiplies the distance and the times needed; the road bias sets it.
  void update(const MovementOptions& options, double dt, const Estimate& estimate, int confirmations,
              std::span<const Vec2> no_movement, double doubt = 1);
  void move_by(Vec2 offset) { start_ += offset; }

  [[nodiscard]] bool moving() const { return moving_; }
  [[nodiscard]] bool observed_moving() const { return observed_; }

 private:
  Vec2 start_;
  bool moving_ = false;
  bool observed_ = false;
  double moving_for_ = 0;
  double kept_for_ = 0;
};

}  // namespace trackbench::trackers::fusion
