#pragma once

#include <unordered_map>

#include "metrics/evaluation.hpp"

namespace trackbench::metrics {

/// Turns the rows of successive frames into switches and runs.
class FailureLog {
 public:
  void begin_frame(Time time) {
    time_ = time;
    ++frame_;
  }
  /// One scored row, or a matched pair of them.
  void add(std::optional<std::int64_t> truth, std::optional<std::int64_t> track, Vec2 position);

  std::vector<Failure> failures;

 private:
  struct Run {
    std::size_t index = 0;
    int last_frame = -1;
  };

  Time time_{};
  int frame_ = 0;
  std::unordered_map<std::int64_t, std::int64_t> partners_;
  std::unordered_map<std::int64_t, Run> misses_, false_runs_;
};

}  // namespace trackbench::metrics
