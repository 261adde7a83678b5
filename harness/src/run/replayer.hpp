#pragma once

#include "metrics/object_csv.hpp"
#include "run/runner.hpp"

namespace trackbench::harness {

/// Interpolates and crops the timelines as `scoring` says, warns if their times do not meet, and scores them.
Evaluation evaluate_files(Timeline<Truth>& truth, Timeline<Track>& tracks, const Scoring& scoring,
                          const recordings::Warn& warn);

/// One pass over the recording feeds every tracker. Without truth, nothing is scored.
Outcome replay_one(const ReplayJob& job, std::span<const TrackerSpec> trackers, std::int64_t tracker_seed,
                   IdNames& names, const recordings::Warn& warn);

}  // namespace trackbench::harness
