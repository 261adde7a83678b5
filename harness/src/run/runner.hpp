#pragma once

#include <functional>

#include "plan/plan.hpp"
#include "results/results.hpp"

namespace trackbench::harness {

/// One simulation feeds every tracker of the plan.
std::vector<RunResult> run_one(const Plan& plan, const Scene& scene, std::int64_t seed);

/// Runs every scene and seed on `jobs` threads (0 for all cores). The results do not depend on that number.
std::vector<RunResult> run_all(const Plan& plan, int jobs);

/// Calls `work(i)` for each i below `count` on `jobs` threads, showing progress if standard error is a terminal.
void for_each_job(std::size_t count, int jobs, const std::function<void(std::size_t)>& work);

}  // namespace trackbench::harness
