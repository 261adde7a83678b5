#pragma once

#include <span>

#include "pmb/bernoulli.hpp"

namespace trackbench::trackers {

inline constexpr int judge_inputs = 2 * cue_count + 41;
using JudgeInput = std::array<double, judge_inputs>;

/// What a candidate is judged by: its cues, its motion, its outline, its neighbours and the sensor's state.
JudgeInput describe_to_judge(const Bernoulli& object, std::span<const Bernoulli> all, Time now,
                             double period);

/// The directions in which the judge gives its offset: along and across a box or the line of sight, each
/// pointing away from the sensor.
std::array<Vec2, 2> judge_axes(const Bernoulli& object);

/// The learnt part of the model: a perceptron with two hidden layers, fitted on simulation alone by
/// bench/measure/fit_judge.py.
class Judge {
 public:
  /// Layer by layer: the biases, then each input's weights. None for the built-in ones.
  explicit Judge(std::vector<double> weights);

  [[nodiscard]] Verdict operator()(const JudgeInput& input, const std::array<Vec2, 2>& axes) const;

 private:
  std::vector<double> weights_;
};

}  // namespace trackbench::trackers
