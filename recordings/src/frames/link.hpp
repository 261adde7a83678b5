#pragma once

#include "frames/timetable.hpp"

namespace trackbench::recordings {

/// One frame's place in another, over time.
struct FrameLink {
  enum class Kind : std::uint8_t {
    still,
    jumps,  ///< Still but for a few corrections.
    moves,
  };

  /// In order of time, whatever the order of the log. On a latched topic the last word counts.
  static FrameLink from(const LinkLog& log, const Timetable& timetable);
  static FrameLink fixed(std::string parent, std::string child, const Transform& parent_from_child);

  /// Interpolates as tf2 does. None in a long gap, or more than a step beyond either end.
  [[nodiscard]] std::optional<Transform> at(Time time) const;
  /// How far it gets from its first pose, in metres or radians, whichever is more.
  [[nodiscard]] double extent() const;
  /// The first pose after each step that no vehicle could have made.
  [[nodiscard]] std::vector<std::size_t> leaps() const;
  /// Makes the poses go on smoothly across their leaps, and returns what was taken out: the old parent's pose
  /// in the new one, over time.
  FrameLink take_out_leaps(const std::string& new_parent);
  /// Turns bare positions to face along their course. Returns false if they never move far enough.
  bool face_the_course();

  std::string parent, child;
  std::string topic;
  Kind kind = Kind::still;
  std::vector<Time> times;
  std::vector<Transform> poses;  ///< parent_from_child
  double period = 0;             ///< s
  Time clock_offset{};           ///< See Timetable::Times.
  std::vector<Time>
      restarts;         ///< Likewise. A simulator that starts again puts the robot back, in the same world.
  bool chosen = false;  ///< Paths take it where they have a choice.
};

}  // namespace trackbench::recordings
