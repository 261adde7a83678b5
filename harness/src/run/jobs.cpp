#include <fmt/core.h>
#include <oneapi/tbb/global_control.h>
#include <oneapi/tbb/parallel_for.h>
#include <oneapi/tbb/task_arena.h>
#include <unistd.h>

#include <atomic>

#include "run/jobs.hpp"

namespace trackbench::harness {

void with_threads(int jobs, const std::function<void()>& work) {
  if (jobs == 0) jobs = tbb::this_task_arena::max_concurrency();
  const tbb::global_control threads(tbb::global_control::max_allowed_parallelism, jobs);
  tbb::task_arena(jobs).execute(work);
}

void for_each_job(std::size_t count, int jobs, const std::function<void(std::size_t)>& work) {
  const bool shows_progress = isatty(STDERR_FILENO) != 0;
  std::atomic<std::size_t> done = 0;
  with_threads(jobs, [&] {
    tbb::parallel_for(
        std::size_t{0}, count,
        [&](std::size_t index) {
          work(index);
          if (shows_progress) fmt::print(stderr, "\r{} of {} done", ++done, count);
        },
        tbb::simple_partitioner());
  });
  if (shows_progress) fmt::print(stderr, "\r\033[K");
}

}  // namespace trackbench::harness
