#pragma once

#include "cli/commands.hpp"
#include "metrics/object_csv.hpp"
#include "results/results.hpp"

/// What `score` and `replay` share.
namespace trackbench::harness {

Scoring scoring_of(const ScoreFlags& flags);

/// Prints one sequence's scores, or several combined as TrackEval does.
void print_scores(const std::vector<RunResult>& sequences, const ScoreFlags& flags, const IdNames& names);

}  // namespace trackbench::harness
