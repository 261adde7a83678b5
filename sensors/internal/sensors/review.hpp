#pragma once

#include "sim/scenario.hpp"

namespace trackbench::sensors {

/// Plays the first minutes of a scene, and says in words which actors overlap, are stuck or are never seen.
std::vector<std::string> review(const sim::Scenario& scenario);

}  // namespace trackbench::sensors
