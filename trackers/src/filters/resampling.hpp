#pragma once

#include <algorithm>
#include <numeric>
#include <span>
#include <vector>

namespace trackbench::trackers {

/// Systematic resampling: `count` parents in ascending order, each drawn within one of its expected number of
/// times. `offset` is uniform in (0, 1).
inline std::vector<int> resample(std::span<const float> weights, int count, double offset) {
  // A parent writes its index where its children start; later parents overwrite those that have none.
  std::vector<int> parents(count + 1);
  const double scale = count / std::accumulate(weights.begin(), weights.end(), 0.0);
  double reached = 1 - offset;
  for (int i = 0; i < std::ssize(weights); ++i) {
    parents[std::min(count, static_cast<int>(reached))] = i;
    reached += weights[i] * scale;
  }
  parents.pop_back();
  for (int i = 1; i < count; ++i) parents[i] = std::max(parents[i], parents[i - 1]);
  return parents;
}

}  // namespace trackbench::trackers
