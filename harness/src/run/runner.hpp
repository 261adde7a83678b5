#pragma once

#include <functional>

#include "plan/plan.hpp"
#include "report/film.hpp"

namespace trackbench::harness {

/// What one simulation or replay left behind. `tracks` and `results` run parallel to the plan's trackers.
struct Outcome {
  Film film;
  Timeline<Truth> truth;
  std::vector<Timeline<Track>> tracks;
  std::vector<RunResult> results;
};

/// One simulation feeds all trackers.
Outcome run_one(const sim::ScenarioFile& file, std::int64_t seed, std::span<const TrackerSpec> trackers,
                std::int64_t tracker_seed);

/// The plan's results, but for the runs.
Results describe_results(const Plan& plan);

}  // namespace trackbench::harness
