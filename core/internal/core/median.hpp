#pragma once

#include <algorithm>
#include <vector>

namespace trackbench {

/// The upper one for an even count. There must be a value.
template <class Value>
Value median_of(std::vector<Value> values) {
  const auto middle = values.begin() + std::ssize(values) / 2;
  std::nth_element(values.begin(), middle, values.end());
  return *middle;
}

}  // namespace trackbench
