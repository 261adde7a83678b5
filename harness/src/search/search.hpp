#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <vector>

#include "harness/progress.hpp"

namespace trackbench::harness {

/// A point of the unit cube.
using Setting = std::vector<double>;

struct Trial {
  Setting setting;
  std::optional<double> height;  ///< None if the setting says nothing of the tracker.
};

struct SearchOptions {
  int budget = 200;
  bool random = false;  ///< Plain random search, for comparison.
  std::uint64_t seed = 1;
  int jobs = 0;
  /// If given, the first descent begins around it and each later one around the best so far, and not all over
  /// the cube.
  Setting start;
};

/// Seeks the highest point by the cross-entropy method, and starts afresh whenever it has converged.
/// `judge` gets a setting and the trial's number, on several threads. The trials do not depend on how many.
std::vector<Trial> search_highest(int dimensions, const SearchOptions& options, Progress& progress,
                                  const std::function<std::optional<double>(const Setting&, int)>& judge);

/// The highest trials that are not near a higher one.
std::vector<Setting> distinct_highest(std::vector<Trial> trials, std::size_t most);

}  // namespace trackbench::harness
