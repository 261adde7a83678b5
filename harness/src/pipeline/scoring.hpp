#pragma once

#include "harness/score.hpp"
#include "recordings/recording.hpp"

namespace trackbench::harness {

void change_frame(Track& track, const Pose2& new_from_old);

/// Brings tracks and a truth of some other origin to one clock, frame and rate as `scoring` says, and crops
/// them. It warns where they plainly do not belong together.
void reconcile(Timeline<Truth>& truth, Timeline<Track>& tracks, const Scoring& scoring,
               const RangeOf& range_of, const recordings::Warn& warn);

ScoreSummary summarise(const std::vector<RunResult>& sequences, const IdNames& names);

template <class Object>
void keep_span(Timeline<Object>& timeline, const recordings::Window::Span& span) {
  std::erase_if(timeline, [&](const Frame<Object>& frame) { return !span.holds(frame.time); });
}

/// The same path. Throws InputError, naming `topic_flag`, if it is a recording and no table.
const std::filesystem::path& table_at(const std::filesystem::path& path, const std::string& topic_flag);

}  // namespace trackbench::harness
