#pragma once

#include <span>
#include <vector>

#include "matching/sequence.hpp"
#include "trackbench/core/track.hpp"

namespace trackbench::metrics {

/// Truth and tracks at one instant. It points into the two timelines.
struct JointFrame {
  Time time;
  std::span<const Truth> truth;
  std::span<const Track> tracks;
};

/// Every instant of either timeline.
std::vector<JointFrame> align(const Timeline<Truth>& truth, const Timeline<Track>& tracks);

enum class DistanceTo : std::uint8_t { centre, footprint };

/// Similarity is max(0, 1 - distance / (2 gate)). Ignored truth rows are distractors.
RawFrame compare(const JointFrame& frame, double gate, DistanceTo target);

Sequence make_sequence(std::span<const JointFrame> frames, double gate, DistanceTo target);

/// Similarity is the overlap. Throws InputError if an object lacks what that needs.
Sequence make_overlap_sequence(std::span<const JointFrame> frames, bool in_space);

}  // namespace trackbench::metrics
