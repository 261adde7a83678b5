#pragma once

#include <functional>

namespace trackbench::harness {

/// Calls `work`, whose parallel loops then use `jobs` threads, or all cores if that is 0.
void with_threads(int jobs, const std::function<void()>& work);

/// Calls `work(i)` for each i below `count` on `jobs` threads, showing progress if standard error is a
/// terminal.
void for_each_job(std::size_t count, int jobs, const std::function<void(std::size_t)>& work);

}  // namespace trackbench::harness
