#pragma once

#include "recordings/recording.hpp"
#include "trackbench/core/rig.hpp"

namespace trackbench::recordings {

/// The two times of a message, as in Record.
struct Stamps {
  Time stamp, logged;

  friend bool operator==(const Stamps& a, const Stamps& b) = default;
};

/// The messages of one stream that name one frame: those of one sensor.
struct Feed {
  std::string frame;
  std::vector<Stamps> stamps;                          ///< In the order of the file.
  double period = 0;                                   ///< s; 0 if all stamps are the same.
  Record first;                                        ///< Without its views, and without points or pixels.
  double min_range = INFINITY, max_range = 0;          ///< The widest limits that its scans state.
  std::int64_t beams = 0, infinities = 0, failed = 0;  ///< Of all its scans. A failed reading is NaN.
  std::vector<CloudRecord> clouds;                     ///< A few that have points.
  std::vector<Time> cloud_times;                       ///< Their stamps.
};

/// All that was said of one frame's place in another, in the order of the file. Of a run of equal poses, only
/// the ends are kept.
struct LinkLog {
  std::string topic;
  std::string parent, child;
  std::vector<Stamps> stamps;
  std::vector<Transform> poses;
};

struct Stream {
  std::string name;
  std::string message_type;
  std::optional<SensorKind> kind;  ///< None for transforms and for types that we do not use.
  std::int64_t count = 0;
  Time first_stamp{}, last_stamp{};
  double period = 0;  ///< Between messages, s. That of a burst is shared among its messages.
  double range_sum = 0;
  std::int64_t returns = 0;
  std::vector<Feed> feeds;  ///< Of the decoded messages, in order of appearance.
  LinkLog poses;            ///< Of a stream of poses.

  /// The first decoded message.
  [[nodiscard]] const Record& first() const;
  /// What `inspect` calls it.
  [[nodiscard]] std::string type() const;
  /// With or without the leading slash.
  [[nodiscard]] bool is_named(const std::string& text) const {
    return name == text || name == "/" + text || "/" + name == text;
  }
};

/// What one pass over a recording finds.
struct Survey {
  std::vector<Stream> streams;  ///< By name.
  std::vector<LinkLog> links;   ///< Of every tf topic.
};

Survey survey(Recording& recording, const Warn& warn);

/// Throws InputError, listing the streams.
const Stream& find_stream(const Survey& survey, const std::string& name, const std::string& file);

/// The median step of the first times, s, where steps within a burst do not count. 0 if there is none.
double period_of(const std::vector<Time>& times);

/// One line of the drawing of a tf tree.
struct DrawnFrame {
  std::string space;  ///< The namespace of its tf topic.
  std::string name, parent;
  int depth = 0;
  std::string kind;  ///< Of the link to its parent: "static", "jumps" or "moves".
  double rate = 0;   ///< Hz, of a link that moves.
  std::vector<std::string> streams;
};

struct FramePicture {
  std::vector<DrawnFrame> frames;  ///< Depth first.
  std::vector<std::string> gaps;   ///< What is missing or doubtful, in words.
};

FramePicture draw_frames(const Survey& survey);

}  // namespace trackbench::recordings
