#pragma once

#include <optional>
#include <vector>

#include "trackbench/core/measurement.hpp"

namespace trackbench {

/// One frame, and the measurements that have arrived since the one before.
struct Step {
  Time time{};
  std::vector<Measurement> measurements;
  std::optional<std::vector<Truth>> truth;  ///< None where a recording has none.
  /// By measurement, then by LidarScan::index(): the id of the object that was hit, 0 for scenery and -1 for
  /// nothing. Empty but for simulated scans.
  std::vector<std::vector<int>> labels;
};

}  // namespace trackbench
