#pragma once

#include <filesystem>

#include "metrics/evaluation.hpp"

namespace trackbench {

/// Which truth rows count, and whether tracks on distractors are removed first.
enum class MotRules : std::uint8_t { mot15, mot17, mot20 };

/// Scores a pair of MOTChallenge files by box overlap. It fills the counts, their scores and the failures,
/// whose times are frame numbers. A seqinfo.ini beside the truth, or one folder up, gives the length.
Evaluation evaluate_mot(const std::filesystem::path& truth, const std::filesystem::path& tracks,
                        MotRules rules);

}  // namespace trackbench
