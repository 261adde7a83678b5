#pragma once

#include <functional>

namespace trackbench::harness {

/// Calls `work(i)` for each i below `count` on `jobs` threads, showing progress if standard error is a
/// terminal.
void for_each_job(std::size_t count, int jobs, const std::function<void(std::size_t)>& work);

}  // namespace trackbench::harness
