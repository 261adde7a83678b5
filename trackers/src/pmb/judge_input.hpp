#pragma once

#include <span>

#include "pmb/bernoulli.hpp"

namespace trackbench::trackers {

inline constexpr int judged_states = 53;
using JudgeInput = std::array<float, judged_states + 2 * cue_count>;

/// What a candidate is judged by: its motion, its outline, its neighbours, the sensor's state and its cues.
JudgeInput describe_to_judge(const Bernoulli& object, std::span<const Bernoulli> all, Time now,
                             double period);

}  // namespace trackbench::trackers
