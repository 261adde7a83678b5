#pragma once

#include <filesystem>

#include "core/section.hpp"
#include "recordings/playback.hpp"
#include "trackbench/metrics/score.hpp"

namespace trackbench::harness {

/// How files of truth and tracks are brought together and scored.
struct Scoring {
  ScoreOptions options;
  std::vector<double> bearing_deg;  ///< Empty, or the sector that counts.
  bool interpolate = false;
  double max_gap = 1;
};

/// A recording to be tracked.
struct ReplayJob {
  std::string name;
  std::filesystem::path recording;
  std::filesystem::path truth;  ///< May be empty.
  recordings::PlaybackOptions playback;
  bool sensor_frame = false;
  Scoring scoring;
  std::int64_t seed = 1;
  std::string argument;  ///< What names it on the command line.
  std::string fingerprint;
};

/// A suite's `[[recording]]` table.
ReplayJob read_recording_entry(Section& entry);

bool is_data_set(const std::filesystem::path& folder);
/// One job per run in the manifest.
std::vector<ReplayJob> read_data_set(const std::filesystem::path& folder);

}  // namespace trackbench::harness
