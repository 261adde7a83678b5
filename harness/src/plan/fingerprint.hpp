#pragma once

#include <functional>
#include "sim/scenario.hpp"

namespace trackbench::harness {

/// Builds the scene once to check it, and hashes what decides its outcome: its values, its sensors' presets
/// and the files that it imports. Comments, layout, key order and the description do not count.
std::string check_and_fingerprint(const sim::ScenarioFile& file, std::uint64_t seed,
                                  const std::function<void(const std::string&)>& warn = {});

}  // namespace trackbench::harness
