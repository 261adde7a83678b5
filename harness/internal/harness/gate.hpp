#pragma once

#include "harness/results.hpp"
#include "metrics/statistics.hpp"

namespace trackbench::harness {

/// A suite's [gate] table.
struct GateRules {
  double alpha = 0.05;
  /// The metrics tested, and how much worse each may get.
  std::map<std::string, double> tolerance{{"hota", 0.005}, {"mota", 0.01}, {"idf1", 0.01}, {"gospa", 0.02}};
  std::map<std::string, double> floor, ceiling;
  std::optional<double> latency_ms;

  explicit GateRules(const Node& table);
};

/// +1 if a rise in this metric is a loss, else -1.
double loss_sign(std::string_view metric);

enum class Verdict : std::uint8_t { regression, undecided, improved, fine };

/// One line of the gate's report.
struct Finding {
  Verdict verdict = Verdict::fine;
  std::string tracker;
  std::string scenario;  ///< Empty for the whole suite.
  std::string check;     ///< A metric, or "runs", "latency" and the like.
  std::string detail;    ///< In words, with the effect and its interval.
  std::string link;      ///< Into the candidate's report.
  std::string command;   ///< Repeats the run that got worse by most.
};

struct GateReport {
  std::vector<Finding> findings;
  std::vector<std::string> notes;

  [[nodiscard]] int count(Verdict verdict) const;
};

/// Pairs runs by scenario, tracker and seed. Throws InputError if the two are not comparable.
GateReport compare(const Results& baseline, const Results& candidate, const GateRules& rules);

struct GateJob {
  std::string baseline, candidate;  ///< A folder of results, or its results.json.
  std::string baseline_tracker, candidate_tracker;
  std::vector<std::string> settings;
  std::string junit, markdown;  ///< Files to write; may be empty.
};

GateReport gate_results(const GateJob& job);

std::string to_text(const GateReport& report);
std::string to_markdown(const GateReport& report);
std::string to_junit(const GateReport& report);

}  // namespace trackbench::harness
