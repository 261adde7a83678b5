#pragma once

#include <map>
#include <span>

#include "metrics/counts.hpp"

namespace trackbench {

/// One identity switch, or one unbroken run of misses or of false reports.
struct Failure {
  enum class Kind : std::uint8_t { id_switch, miss, false_track };

  Kind kind;
  Time start;
  Time end;
  int frames = 1;
  std::optional<std::int64_t> truth;
  std::optional<std::int64_t> track;
  std::optional<std::int64_t> previous_track;  ///< Of a switch.
  Vec2 position;                               ///< At the start.
};

std::string to_string(Failure::Kind kind);

/// The scores of one class, one band of range, one length of occlusion or one position along a pass.
struct Slice {
  std::string name;
  Scores scores;
};

struct Evaluation {
  Scores scores;
  Counts counts;
  std::vector<Slice> by_class, by_range, by_occlusion, by_position;
  std::map<std::pair<ObjectClass, ObjectClass>, int> confusion;  ///< Matched rows by true and reported class.
  std::vector<Failure> failures;                                 ///< In order of their start.
  std::vector<std::pair<Time, double>> gospa_over_time;
};

/// Everything that score() gives, and the detail behind it. `viewpoints` is where the sensor was at each
/// frame of `truth`; without it, ranges that the truth does not state count from the origin.
Evaluation evaluate(const Timeline<Truth>& truth, const Timeline<Track>& tracks, const ScoreOptions& options,
                    std::span<const Vec2> viewpoints = {});

/// Truth at the times of `tracks`, by linear interpolation between an object's rows at most `max_gap` apart.
/// Where the tracks have no frames, the truth keeps its own, thinned to the tracks' rate.
Timeline<Truth> interpolate(const Timeline<Truth>& truth, const Timeline<Track>& tracks, Time max_gap);

/// Says what is wrong if the two hardly overlap in time or, unless `will_interpolate`, hardly share instants.
std::optional<std::string> timing_mismatch(const Timeline<Truth>& truth, const Timeline<Track>& tracks,
                                           bool will_interpolate = false);

}  // namespace trackbench
