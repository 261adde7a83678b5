#pragma once

#include <map>

#include "recordings/recording.hpp"
#include "trackbench/core/rig.hpp"

namespace trackbench::recordings {

struct Stream {
  std::string name;
  std::string message_type;
  std::optional<SensorKind> kind;  ///< None for transforms and for types that we do not use.
  std::int64_t count = 0;
  Record first;  ///< The first one decoded; its two views are not kept.
  Time first_stamp{}, last_stamp{};
  double period = 0;  ///< The median step of the first stamps, s.
  double range_sum = 0;
  std::int64_t returns = 0;

  /// What `inspect` calls it.
  [[nodiscard]] std::string type() const;
};

/// A frame's place in the tf tree.
struct FrameLink {
  std::string parent;
  Transform first;
  Time clock_offset{};  ///< Stamp minus record time.
  bool moves = false;
};

/// What one pass over a recording finds.
struct Survey {
  std::vector<Stream> streams;  ///< By name.
  std::map<std::string, FrameLink> frames;
};

Survey survey(Recording& recording, const Warn& warn);

/// The stream of that name, with or without its leading slash. Throws InputError, listing the streams.
const Stream& find_stream(const Survey& survey, const std::string& name, const std::string& file);

/// A cloud's points near the sensor's own plane, as a scan of a full turn.
LaserRecord cut_to_plane(const CloudRecord& cloud);
Detections to_detections(const CloudRecord& cloud);

}  // namespace trackbench::recordings
