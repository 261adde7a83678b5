#pragma once

#include "playback/feeder.hpp"

namespace trackbench::recordings {

/// What short stretches of a lidar's scans, spread over the recording, say of its recorded poses.
struct Probe {
  int stretches = 0;
  int confirmed = 0;     ///< The scene lies where the poses put it.
  int contradicted = 0;  ///< Most of it lies elsewhere, and one rigid motion explains that.

  int restless = 0;  ///< Next to nothing stays in place, and no motion explains it.

  [[nodiscard]] bool contradicts() const {
    return contradicted >= std::min(2, (stretches + 1) / 2) && contradicted > 0;
  }
};

/// Judges the poses of the first feeder, and teaches each lidar that moves its carrier's body.
Probe probe(Recording& recording, std::vector<Feeder>& feeders, const Window::Span& span);

}  // namespace trackbench::recordings
