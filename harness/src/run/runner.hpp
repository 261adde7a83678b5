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

/// Runs every scene and seed on `jobs` threads (0 for all cores). One simulation feeds all trackers, and the
/// results do not depend on the number of threads. `inspect` is called on the worker threads.
Results run_all(const Plan& plan, int jobs, const std::function<void(const Outcome&)>& inspect,
                const recordings::Warn& warn);

}  // namespace trackbench::harness
