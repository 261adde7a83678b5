#pragma once

#include "camera/examples.hpp"

namespace trackbench::detectors {

/// Cars are seen from eight sides and pedestrians from two, if most labels say from which.
std::vector<std::vector<int>> sort_into_views(const std::vector<Example>& examples, Kind kind);

/// The shape, template mask and sub-parts of these examples.
View learn_view(const std::vector<Example>& examples, const std::vector<int>& members);

}  // namespace trackbench::detectors
