#pragma once

#include <filesystem>
#include <set>

#include "core/section.hpp"
#include "harness/score.hpp"
#include "recordings/playback.hpp"

namespace trackbench::harness {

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
  std::string frame;  ///< Of tracks and truth: "sensor", one of tf, or else the trackers' world.
  Scoring scoring;
  std::int64_t seed = 1;
  std::string argument;  ///< What names it on the command line.
  std::string fingerprint;
  bool simulated = false;  ///< A run of a generated data set.
  bool offline = false;    ///< Whether the tracks are revised with hindsight.
};

/// From the keys that are named as replay's flags.
recordings::PlaybackOptions read_playback_options(Section& entry);

/// Of a file, or of a folder's. KITTI's clouds, further down, count by name and size.
void add_checksums(const std::filesystem::path& path, std::set<std::string>& parts);

/// A suite's `[[recording]]` table. One of KITTI may stand for several sequences.
std::vector<ReplayJob> read_recording_entry(Section& entry);

/// One job per run in the manifest.
std::vector<ReplayJob> read_data_set(const std::filesystem::path& folder);

}  // namespace trackbench::harness
