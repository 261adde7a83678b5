#include "results/results.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <map>

#include "core/table.hpp"

namespace trackbench::harness {
namespace {

std::string run_key(const RunResult& run) {
  return fmt::format("{},{},{}", csv_field(run.scenario), csv_field(run.tracker), run.seed);
}

}  // namespace

std::string to_string(Status status) {
  return status == Status::ok ? "ok" : status == Status::failed ? "failed" : "skipped";
}

void sort_runs(std::vector<RunResult>& runs) {
  std::sort(runs.begin(), runs.end(), [](const RunResult& a, const RunResult& b) {
    return std::tie(a.scenario, a.tracker, a.seed) < std::tie(b.scenario, b.tracker, b.seed);
  });
}

Node to_node(const Scores& scores) {
  Node node = Node::table();
  for (const Metric& metric : scores.metrics)
    node.set(metric.name, metric.value ? Node::of(*metric.value) : Node{});
  return node;
}

std::string results_csv(const std::vector<RunResult>& runs) {
  std::vector<std::string> columns;
  for (const Metric& metric : score({}, {}).metrics) columns.push_back(metric.name);
  columns.emplace_back("dropped_measurements");
  std::string text = "scenario,tracker,seed,status";
  for (const std::string& column : columns) text += "," + column;
  for (const RunResult& run : runs) {
    text += fmt::format("\n{},{}", run_key(run), to_string(run.status));
    for (const std::string& column : columns) {
      const auto value = run.scores.find(column);
      text += value ? fmt::format(",{}", *value) : ",";
    }
  }
  return text + "\n";
}

std::string results_json(const std::vector<RunResult>& runs) {
  Node root = Node::table();
  root.set("format", Node::of(1));
  root.set("trackbench", Node::of(TRACKBENCH_VERSION));
  Node& list = root.set("runs", Node::array());
  for (const RunResult& run : runs) {
    Node& entry = list.items.emplace_back(Node::table());
    entry.set("scenario", Node::of(run.scenario));
    entry.set("tracker", Node::of(run.tracker));
    entry.set("seed", Node::of(static_cast<double>(run.seed)));
    entry.set("status", Node::of(to_string(run.status)));
    if (!run.message.empty()) entry.set("message", Node::of(run.message));
    Node& parameters = entry.set("parameters", Node::table());
    for (const auto& [name, value] : run.parameters) parameters.set(name, Node::of(value));
    entry.set("metrics", to_node(run.scores));
  }
  return to_json(root, true) + "\n";
}

std::string timing_csv(const std::vector<RunResult>& runs) {
  std::string text = "scenario,tracker,seed,tracker_seconds,mean_ms,p95_ms,max_ms\n";
  for (const RunResult& run : runs) {
    if (run.status != Status::ok) continue;
    const Timing& t = run.timing;
    text += fmt::format("{},{:.6f},{:.4f},{:.4f},{:.4f}\n", run_key(run), t.seconds, t.mean_ms, t.p95_ms,
                        t.max_ms);
  }
  return text;
}

std::string leaderboard(const std::vector<RunResult>& runs) {
  std::map<std::string, std::vector<const RunResult*>> by_tracker;
  for (const RunResult& run : runs) {
    if (run.status == Status::ok) by_tracker[run.tracker].push_back(&run);
  }
  std::multimap<double, std::string, std::greater<>> rows;
  for (const auto& [name, own] : by_tracker) {
    const auto mean = [&own = own](std::string_view metric) {
      double sum = 0;
      for (const RunResult* run : own) sum += run->scores.find(metric).value_or(0);
      return sum / static_cast<double>(own.size());
    };
    rows.emplace(mean("hota"),
                 fmt::format("{:<14}{:>7}{:>7.3f}{:>7.3f}{:>7.3f}{:>7.2f}{:>7.3f}\n", name, own.size(),
                             mean("hota"), mean("mota"), mean("idf1"), mean("idsw"), mean("gospa")));
  }
  std::string text = "tracker          runs   HOTA   MOTA   IDF1   IDSW  GOSPA\n";
  for (const auto& row : rows) text += row.second;
  return text;
}

}  // namespace trackbench::harness
