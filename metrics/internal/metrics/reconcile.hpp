#pragma once

#include <optional>
#include <string>

#include "trackbench/core/track.hpp"

namespace trackbench {

/// Interpolates the truth linearly to the tracks' times, between an object's rows at most `max_gap` apart.
/// Where the tracks have no frames, the truth keeps its own, thinned to the tracks' rate. Frames of tracks
/// less than one of the truth's periods beyond its ends are removed, since it cannot tell what was there.
void move_truth_to_tracks(Timeline<Truth>& truth, Timeline<Track>& tracks, Time max_gap);

struct Misfit {
  std::string text;
  bool of_clocks = false;  ///< The two have no stretch of time in common, as they stand.
};

/// Says what is wrong if the two plainly differ in the unit or the origin of their times or positions.
std::optional<Misfit> misfit(const Timeline<Truth>& truth, const Timeline<Track>& tracks, double gate);

/// If the two were plainly sampled at different instants, and `may_change`, moves the faster to the instants
/// of the slower. Returns what it did, or what it doubts.
std::optional<std::string> share_instants(Timeline<Truth>& truth, Timeline<Track>& tracks, Time max_gap,
                                          bool may_change);

}  // namespace trackbench
