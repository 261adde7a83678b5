#pragma once

#include <set>

#include "frames/link.hpp"

namespace trackbench::recordings {

/// What a frame is for, as far as the names of REP 105 tell.
bool is_odometry_frame(std::string_view frame);
bool is_world_frame(std::string_view frame);  ///< Odometry frames too.
bool is_base_frame(std::string_view frame);

/// The known frame that was most likely meant: a misspelling, or the same with a prefix or suffix.
std::optional<std::string> similar_frame(const std::string& frame, const std::vector<std::string>& known);

/// The namespace of a topic: "/robot1" of "/robot1/tf", and "" of "/tf".
std::string space_of(const std::string& topic);

/// The frames of a recording. Unlike tf2 it lets a frame have several parents, since real trees do.
class FrameTree {
 public:
  struct Step {
    std::size_t link;
    bool down;  ///< From parent to child.
  };
  using Path = std::vector<Step>;

  FrameTree() = default;
  /// The tree that a node which publishes `topic` would hear: that of the nearest namespace around it,
  /// completed from the others where they do not disagree.
  FrameTree(const Survey& survey, const std::string& topic, const Timetable& timetable);

  /// A link that moves overrules still ones that claim to fix its child to the world.
  void add(FrameLink link);

  [[nodiscard]] bool has(const std::string& frame) const;
  [[nodiscard]] std::vector<std::string> frames() const;
  /// All frames that are rigidly joined to one, itself too.
  [[nodiscard]] std::set<std::string> body_of(const std::string& frame) const;
  /// The highest frame that still links lead up to; with `below_world`, not counting world frames.
  [[nodiscard]] std::string top_of(std::string frame, bool below_world = false) const;
  /// What carries a frame over the ground: the top of a base frame above it, or else its own top.
  [[nodiscard]] std::string carrier_of(const std::string& frame) const;
  /// Whether a base frame is rigidly joined to it.
  [[nodiscard]] bool is_based(const std::string& frame) const;

  [[nodiscard]] std::optional<Path> path(const std::string& from, const std::string& to) const;
  [[nodiscard]] bool is_still(const Path& path) const;
  /// The pose of the path's end in its start.
  [[nodiscard]] std::optional<Transform> at(const Path& path, Time time) const;
  /// As "odom -> base_link -> laser".
  [[nodiscard]] std::string chain_of(const Path& path) const;

  std::vector<FrameLink> links;
};

/// Where a frame's motion is counted from.
struct Route {
  std::string world;
  std::optional<std::size_t> left_out;  ///< A link above the world that changes, as a map's does.
};

/// Goes up from `frame` through the links that carry the motion, and marks them as chosen. Stops at the
/// smooth frame.
Route choose_route(FrameTree& tree, const std::string& frame);

}  // namespace trackbench::recordings
