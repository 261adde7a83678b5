#pragma once

#include "recordings/playback.hpp"
#include "recordings/survey.hpp"

namespace trackbench::recordings {

/// Which streams to use, where their sensors sit, and where the platform's pose comes from.
struct Layout {
  struct Source {
    const Stream* stream;
    bool upside_down = false;
    bool has_beam_times = false;
  };

  Rig rig;                      ///< The sources, then a pose sensor if the platform moves.
  std::vector<Source> sources;  ///< The first one sets the frames.
  const Stream* pose_stream = nullptr;
  std::string base_frame;  ///< If the pose comes from tf: this frame in `world_frame`.
  std::string world_frame;
  bool scan_matching = false;
};

/// Throws InputError, listing the topics, where the user has to choose.
Layout plan_layout(const Survey& survey, const PlaybackOptions& options, const std::string& file,
                   const Warn& warn);

}  // namespace trackbench::recordings
