#pragma once

#include <filesystem>

#include "harness/progress.hpp"
#include "harness/request.hpp"
#include "metrics/statistics.hpp"

namespace trackbench::harness {

struct TuneJob {
  /// Of one tracker. The seeds start far from those that `run` reports.
  Request request{.seeds = 2, .first_seed = 1000};
  std::vector<std::string> varied;  ///< KEY or KEY=LOW,HIGH. None means every number.
  std::string metric = "hota";
  int budget = 200;  ///< Settings tried, each on every scenario and seed.
  int confirm = 10;  ///< Fresh seeds.
  int jobs = 0;
  std::string out = "tuned";
};

struct TuneSummary {
  struct Change {
    std::string option;
    double from = 0, to = 0;
  };

  std::filesystem::path file;
  MeanEstimate before, after;   ///< On the fresh seeds.
  MeanEstimate gain;            ///< Paired by seed. Positive is better, whichever way the metric runs.
  std::vector<Change> changes;  ///< None if the gain did not hold; the file then has the options as given.
  int failed_settings = 0;      ///< Those that made the tracker fail, or left the metric without a value.
  std::string failure;          ///< Why the tracker failed as it was given. Nothing else is filled in then.
  std::string fresh;            ///< What the gain was tested on, in words.
};

/// Searches a tracker's options for the best mean score, and writes them as a tracker file.
TuneSummary tune_tracker(const TuneJob& job, const Registry& registry, Progress& progress);

}  // namespace trackbench::harness
