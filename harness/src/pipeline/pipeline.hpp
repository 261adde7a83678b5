#pragma once

#include "pipeline/source.hpp"
#include "plan/tracker_spec.hpp"
#include "recordings/writer.hpp"
#include "report/film.hpp"

namespace trackbench::harness {

/// What one simulation or replay left behind. `tracks`, `outside` and `results` run parallel to the
/// trackers.
struct Outcome {
  Film film;
  Timeline<Truth> truth;
  std::vector<Timeline<Track>> tracks;
  std::vector<TrackRows> outside;  ///< Of Source::area, which the saved files could not otherwise tell.
  std::vector<RunResult> results;
};

/// One pass over the source feeds every tracker. Without truth, nothing is scored. `writer` gets
/// the measurements, the tracks and the truth.
Outcome track_and_score(Source& source, std::span<const TrackerSpec> trackers, std::int64_t tracker_seed,
                        Progress& progress, recordings::RigWriter* writer = nullptr);

}  // namespace trackbench::harness
