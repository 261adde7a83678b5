#pragma once

#include "harness/score.hpp"

namespace trackbench::harness {

/// Interpolates and crops the timelines as `scoring` says, warns if their times do not meet, and scores them.
/// `viewpoints` are as evaluate() takes them.
Evaluation evaluate_timelines(Timeline<Truth>& truth, Timeline<Track>& tracks, const Scoring& scoring,
                              Progress& progress, std::span<const Vec2> viewpoints = {});

ScoreSummary summarise(const std::vector<RunResult>& sequences, const IdNames& names);

}  // namespace trackbench::harness
