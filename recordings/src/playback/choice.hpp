#pragma once

#include "frames/tree.hpp"
#include "recordings/playback.hpp"

namespace trackbench::recordings {

/// One sensor of a recording.
struct Pick {
  const Stream* stream;
  const Feed* feed;
  std::string frame;      ///< That of its data, as tf calls it.
  std::string viewpoint;  ///< The sensor's own frame. A cloud may be given in another.

  [[nodiscard]] std::string name() const {
    return stream->name + (stream->feeds.size() > 1 ? ":" + feed->frame : "");
  }
};

/// The stream that sets the clock and the namespace. Null if there is no sensor.
const Stream* leading_stream(const Survey& survey, const PlaybackOptions& options, const std::string& file);

/// Those that the user named, or else the scanners and whatever has a known place beside them. Throws
/// InputError, listing the topics, where the user has to choose.
std::vector<Pick> choose_sensors(const Survey& survey, const FrameTree& tree, const PlaybackOptions& options,
                                 const std::string& file, const Warn& warn);

std::string names_of(const std::vector<const Stream*>& streams);

}  // namespace trackbench::recordings
