#include "pipeline/threads.hpp"

#include <fmt/core.h>

#include <atomic>

#include "core/parallel.hpp"

namespace trackbench::harness {

void for_each_job(std::size_t count, int jobs, Progress& progress,
                  const std::function<void(std::size_t)>& work) {
  std::atomic<std::size_t> done = 0;
  with_threads(jobs, [&] {
    in_parallel(count, [&](std::size_t index) {
      progress.check();
      work(index);
      progress.status(fmt::format("{} of {} done", ++done, count));
    });
  });
  progress.status("");
}

}  // namespace trackbench::harness
