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
  std::optional<double> badness;  ///< None if the setting says nothing of the tracker.
};

struct SearchOptions {
  int budget = 200;
  bool random = false;  ///< Plain random search, for comparison.
  std::uint64_t seed = 1;
  int jobs = 0;
};

/// Seeks the highest badness by the cross-entropy method, and starts afresh whenever it has converged.
/// `judge` gets a setting and the trial's number, on several threads. The trials do not depend on how many.
std::vector<Trial> search_worst(int dimensions, const SearchOptions& options, Progress& progress,
                                const std::function<std::optional<double>(const Setting&, int)>& judge);

/// The worst trials that are not near a worse one.
std::vector<Setting> distinct_worst(std::vector<Trial> trials, std::size_t most);

}  // namespace trackbench::harness
