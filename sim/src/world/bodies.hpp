#pragma once

#include <vector>

#include "sim/world.hpp"

namespace trackbench::sim {

/// Replaces `parts` with what sensors see of an actor in this state.
void shape_body(const Actor& actor, int index, const ActorState& state, std::vector<Part>& parts);

}  // namespace trackbench::sim
