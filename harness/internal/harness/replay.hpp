#pragma once

#include "harness/request.hpp"
#include "harness/score.hpp"
#include "recordings/playback.hpp"

namespace trackbench::harness {

struct ReplayRequest {
  std::string recording;  ///< A path, or a live scanner's address.
  std::string tracker;
  std::vector<std::string> settings;
  recordings::PlaybackOptions playback;  ///< A live scanner needs its `stopped`.
  bool sensor_frame = false;             ///< Of the tracks that are written, and of the truth.
  std::string truth;                     ///< May be empty.
  Scoring scoring;
  std::string out;
};

struct ReplaySummary {
  RunResult run;
  std::optional<ScoreSummary> scored;  ///< If there is truth.
  std::size_t frames = 0;
  std::size_t track_ids = 0;
  double tracks_per_frame = 0;
};

/// Tracks a recording, and writes the tracks, their scores and the report.
ReplaySummary replay_recording(const ReplayRequest& request, const Registry& registry, Progress& progress);

}  // namespace trackbench::harness
