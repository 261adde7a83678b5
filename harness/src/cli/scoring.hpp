#pragma once

#include "cli/commands.hpp"
#include "metrics/object_csv.hpp"
#include "results/results.hpp"

/// What `score` and `replay` share.
namespace trackbench::harness {

/// Applies `--interpolate` and `--bearing` to the timelines, warns if their times do not meet, and scores
/// them.
Evaluation evaluate_as_flagged(Timeline<Truth>& truth, Timeline<Track>& tracks, const ScoreFlags& flags);

/// Prints one sequence's scores, or several combined as TrackEval does.
void print_scores(const std::vector<RunResult>& sequences, const ScoreFlags& flags, const IdNames& names);

}  // namespace trackbench::harness
