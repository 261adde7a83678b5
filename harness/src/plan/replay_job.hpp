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

/// Whether a place lies in the sector that runs counter-clockwise between two bearings from the origin.
inline bool in_sector(Vec2 place, double from_deg, double to_deg) {
  const double turn = to_degrees(angle_of(place)) - from_deg;
  return turn - 360 * std::floor(turn / 360) <= to_deg - from_deg + (to_deg >= from_deg ? 0 : 360);
}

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
