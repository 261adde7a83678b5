#pragma once

#include "core/section.hpp"
#include "trackbench/trackers/tracker.hpp"

namespace trackbench::harness {

/// The tracker that a tracker file with a `command` describes. Its `[options]` go to the program unchecked.
TrackerType program_type(Section& file);

/// Where the command of a tracker file runs.
std::filesystem::path program_folder(Section& file);

}  // namespace trackbench::harness
