#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "core/section.hpp"
#include "trackbench/metrics/score.hpp"

namespace trackbench::harness {

enum class Status : std::uint8_t { ok, failed, skipped };

/// Wall-clock time spent in a tracker.
struct Timing {
  double seconds = 0;
  double mean_ms = 0;  ///< Per frame.
  double p95_ms = 0;
  double max_ms = 0;
};

struct RunResult {
  std::string scenario;
  std::string tracker;
  std::int64_t seed = 0;
  Status status = Status::ok;
  std::string message;
  Parameters parameters;
  Scores scores;
  Timing timing;
};

std::string to_string(Status status);
void sort_runs(std::vector<RunResult>& runs);

Node to_node(const Scores& scores);
std::string results_csv(const std::vector<RunResult>& runs);
std::string results_json(const std::vector<RunResult>& runs);
std::string timing_csv(const std::vector<RunResult>& runs);

/// Mean scores by tracker, best first, for the terminal.
std::string leaderboard(const std::vector<RunResult>& runs);

}  // namespace trackbench::harness
