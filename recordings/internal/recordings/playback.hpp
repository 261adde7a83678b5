#pragma once

#include <optional>

#include "recordings/recording.hpp"

namespace trackbench::recordings {

struct PlaybackOptions {
  std::vector<std::string> topics;  ///< Empty chooses by itself where there is no doubt.
  std::string pose_topic;
  std::optional<Pose2> mount;
};

/// Turns a recording into the rig and the measurements that a simulation would give.
class Playback {
 public:
  Playback(const std::filesystem::path& path, PlaybackOptions options, Warn warn);

  [[nodiscard]] const Rig& rig() const { return rig_; }
  void run(const std::function<void(const Measurement&)>& deliver);

 private:
  std::unique_ptr<Recording> recording_;
  PlaybackOptions options_;
  Warn warn_;
  Rig rig_;
};

}  // namespace trackbench::recordings
