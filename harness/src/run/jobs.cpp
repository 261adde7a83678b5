#include <fmt/core.h>
#include <unistd.h>

#include <atomic>

#include "core/parallel.hpp"
#include "run/jobs.hpp"

namespace trackbench::harness {

void for_each_job(std::size_t count, int jobs, const std::function<void(std::size_t)>& work) {
  const bool shows_progress = isatty(STDERR_FILENO) != 0;
  std::atomic<std::size_t> done = 0;
  with_threads(jobs, [&] {
    in_parallel(count, [&](std::size_t index) {
      work(index);
      if (shows_progress) fmt::print(stderr, "\r{} of {} done", ++done, count);
    });
  });
  if (shows_progress) fmt::print(stderr, "\r\033[K");
}

}  // namespace trackbench::harness
