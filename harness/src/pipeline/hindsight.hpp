#pragma once

#include "plan/tracker_spec.hpp"

namespace trackbench::harness {

/// The same tracker, made to report its doubtful objects too if it can, for refine_with_hindsight() to judge.
TrackerSpec eager(TrackerSpec tracker);

/// Revises tracks by looking ahead: drops those that never became likely, fills gaps, smooths, and gives each
/// one size and class. Every row gets the state "offline".
void refine_with_hindsight(Timeline<Track>& tracks);

}  // namespace trackbench::harness
