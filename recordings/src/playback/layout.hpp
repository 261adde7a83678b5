#pragma once

#include "playback/feeder.hpp"

namespace trackbench::recordings {

/// Which streams of a real recording to use, where their sensors sit, and where their poses come from.
struct Layout {
  /// Reads parts of the recording. Throws InputError where the user has to choose, or to supply a link.
  Layout(Recording& recording, const Survey& survey, const Stream& leader, const PlaybackOptions& options,
         const std::string& file, const Warn& warn);
  Layout(const Layout&) = delete;
  Layout& operator=(const Layout&) = delete;
  ~Layout() = default;

  /// In a line or two.
  [[nodiscard]] std::vector<std::string> describe() const;

  Timetable timetable;
  Placement placement;
  std::vector<Feeder> feeders;  ///< They look into `placement`. The first one sets the frames.
  Window::Span span;
  bool scan_matching = false;  ///< Of the first platform.
  bool noticed = false;        ///< Nobody asked for that.
  Rig rig;                     ///< The feeders' sensors, then a pose sensor for each platform.
  std::vector<int> riders;     ///< By platform: its first feeder.

 private:
  void check_motion(Recording& recording, const PlaybackOptions& options, const std::string& file,
                    const Warn& warn);
  void build_rig();
};

}  // namespace trackbench::recordings
