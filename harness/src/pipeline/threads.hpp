#pragma once

#include <functional>

#include "harness/progress.hpp"

namespace trackbench::harness {

/// Calls `work(i)` for each i below `count` on `jobs` threads, and shows how many are done.
void for_each_job(std::size_t count, int jobs, Progress& progress,
                  const std::function<void(std::size_t)>& work);

}  // namespace trackbench::harness
