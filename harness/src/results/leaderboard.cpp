#include "harness/leaderboard.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "core/text.hpp"

namespace trackbench::harness {

std::vector<Standing> standings(const std::vector<RunResult>& runs) {
  struct Tally {
    Standing standing;
    std::map<std::string, std::vector<std::vector<double>>> groups;
    std::map<std::string, const std::string*> last_scenario;
  };
  std::map<std::string, Tally> tallies;
  for (const RunResult& run : runs) {
    Tally& tally = tallies[run.tracker];
    ++(run.status == Status::ok       ? tally.standing.runs
       : run.status == Status::failed ? tally.standing.failed
                                      : tally.standing.skipped);
    const auto add = [&](const std::string& name, double value) {
      const std::string* last = std::exchange(tally.last_scenario[name], &run.scenario);
      if (last == nullptr || *last != run.scenario) tally.groups[name].emplace_back();
      tally.groups[name].back().push_back(value);
    };
    for (const Metric& metric : run.evaluation.scores.metrics) {
      if (metric.value) add(metric.name, *metric.value);
    }
    if (run.timing) add("ms", run.timing->mean_ms);
  }
  std::vector<Standing> result;
  for (auto& [name, tally] : tallies) {
    tally.standing.tracker = name;
    for (const auto& [metric, groups] : tally.groups)
      tally.standing.metrics[metric] = estimate_mean_of_groups(groups);
    tally.standing.scenarios = static_cast<int>(tally.groups["hota"].size());
    result.push_back(tally.standing);
  }
  const auto rank = [](const Standing& s) {
    return std::pair(s.runs, s.metrics.contains("hota") ? s.metrics.at("hota").mean : 0);
  };
  std::stable_sort(result.begin(), result.end(),
                   [&](const Standing& a, const Standing& b) { return rank(a) > rank(b); });
  return result;
}

std::string leaderboard(const std::vector<RunResult>& runs) {
  auto rows = standings(runs);
  std::size_t width = 7;
  for (Standing& row : rows) {
    row.tracker = printable(row.tracker);
    width = std::max(width, row.tracker.size());
  }
  std::string text =
      fmt::format("{:<{}}   runs   HOTA  +-95%    MOTA   IDF1   IDSW  GOSPA  ms/frame\n", "tracker", width);
  for (Standing& row : rows) {
    text += fmt::format("{:<{}}{:>7}", row.tracker, width, row.runs);
    if (row.metrics.contains("hota")) {
      auto& m = row.metrics;
      text += fmt::format("{:>7.3f}{:>7}{:>8.3f}{:>7.3f}{:>7.2f}{:>7.3f}{:>10.3f}", m["hota"].mean,
                          m["hota"].degrees > 0 ? fmt::format("{:.3f}", m["hota"].margin()) : "-",
                          m["mota"].mean, m["idf1"].mean, m["idsw"].mean, m["gospa"].mean, m["ms"].mean);
    }
    if (row.failed > 0) text += fmt::format("  ({} failed)", row.failed);
    if (row.skipped > 0) text += fmt::format("  ({} skipped: no sensor for it)", row.skipped);
    text += "\n";
  }
  return text;
}

}  // namespace trackbench::harness
