#pragma once

#include "objects/message.hpp"

namespace trackbench::recordings {

/// One object of one message, in the message's own frame.
struct Sighting {
  std::string id;
  std::string frame;
  Transform pose;
  bool has_heading = false;
  Track track;  ///< All but its id, position and yaw.
};

struct Sightings {
  Time stamp{};  ///< 0 if the message has none.
  std::vector<Sighting> objects;
  bool has_lists = false;  ///< Some are markers of many points, which may each have been meant as an object.
};

/// Where a type of message keeps its objects.
class FieldPaths {
 public:
  /// The paths that we know for the type, replaced by those given as "KEY=PATH". Throws Malformed.
  FieldPaths(const std::string& type, const std::vector<std::string>& given);

  [[nodiscard]] bool has_position() const {
    return paths_.contains("pose") || (paths_.contains("x") && paths_.contains("y"));
  }
  /// A message with a single pose is of the object `own_id`. Without that, objects need no id. Throws
  /// Malformed.
  [[nodiscard]] Sightings read(const Value& message, const std::string& own_id) const;

 private:
  [[nodiscard]] const Value* find(const Value& message, const std::string& key, std::size_t index) const;
  [[nodiscard]] Sighting sighting(const Value& message, std::size_t index) const;

  std::map<std::string, std::string> paths_;  ///< A known one may list others to try, after "|".
  std::vector<std::string> given_;            ///< Keys.
  bool autoware_ = false;
};

/// Reads the messages of one topic by the recording's definition, or else by a bundled one.
class MessageParser {
 public:
  /// Throws Malformed.
  Value parse(const std::string& name, const RawMessage& raw);
  /// After parse().
  [[nodiscard]] std::vector<std::string> paths() const { return type_.value().paths(); }

 private:
  std::optional<MessageType> type_;
};

/// Of a Marker or a MarkerArray: what has a body, once. With `group`, only that namespace.
Sightings read_markers(const Value& message, const std::optional<std::string>& group);

/// From a Pose, a Transform or a Point. Throws Malformed.
Sighting sighting_at(const Value& pose);
/// Gives the object the frame of the header, and `found` its stamp if it has none yet.
void read_header(const Value* header, Sighting& object, Sightings& found);

}  // namespace trackbench::recordings
