#pragma once

#include <optional>

#include "core/area.hpp"
#include "recordings/recording.hpp"
#include "trackbench/core/rig.hpp"

namespace trackbench::recordings {

struct PlaybackOptions {
  std::vector<std::string> topics;  ///< Empty chooses by itself where there is no doubt.
  std::string pose_topic;
  std::optional<Pose2> mount;
  std::string ego_motion = "auto";  ///< Or "none", or "scan-matching".
  std::optional<double> rate;       ///< Replaces the recorded times.

  // For a live scanner.
  std::function<bool()> stopped;
  std::function<void(const std::string&)> show_status;
};

/// Turns a recording into the rig and the measurements that a simulation would give.
class Playback {
 public:
  using OnMeasurement = std::function<void(const Measurement&)>;
  using OnFrame = std::function<void(Time)>;

  virtual ~Playback() = default;

  /// Frames rise in time: those of the simulation for a generated recording, else the first sensor's
  /// measurements. Returns how many measurements were dropped for want of a pose.
  virtual int run(const OnMeasurement& on_measurement, const OnFrame& on_frame) = 0;

  Rig rig;
  std::optional<std::int64_t> seed;  ///< That of the simulation, for a generated recording.
  Area area;                         ///< What that simulation scores.
};

/// With `options.stopped` set, `path` may also be a scanner's address.
std::unique_ptr<Playback> open_playback(const std::filesystem::path& path, const PlaybackOptions& options,
                                        const Warn& warn);

}  // namespace trackbench::recordings
