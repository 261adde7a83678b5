#pragma once

#include "playback/choice.hpp"

namespace trackbench::recordings {

/// The tree of frames, completed so that it joins the sensors to the frame in which they are tracked.
struct Placement {
  FrameTree tree;
  std::string world;
  std::string source;    ///< Of the poses, in words. Empty for a sensor that is taken for fixed.
  std::string left_out;  ///< A link above the world that changes.
  /// Why a sensor that is taken for fixed may not be: recorded motion that could not be joined to it.
  std::string doubt;
  /// The doubt is so firm that only the scans can lift it.
  bool lacks_link = false;
};

Placement place_sensors(const Survey& survey, FrameTree tree, const Timetable& timetable, const Pick& first,
                        const PlaybackOptions& options, const std::string& file, const Warn& warn);

/// The times of a stream's messages: on the timetable, or counted at `rate` if they carry none.
Timetable::Times times_of(const std::vector<Stamps>& stamps, const Timetable& timetable,
                          std::optional<double> rate);

/// Whether nothing tells the messages' times apart.
bool is_timeless(const std::vector<Stamps>& stamps);

}  // namespace trackbench::recordings
