#include <fmt/core.h>

#include <algorithm>
#include <set>

#include "core/text.hpp"
#include "harness/gate.hpp"
#include "harness/leaderboard.hpp"

namespace trackbench::harness {
namespace {

constexpr std::size_t fewest_seeds = 3;

struct Pair {
  const RunResult* before;
  const RunResult* after;
};
using PairsByScenario = std::map<std::string, std::vector<Pair>>;

std::string url_encoded(std::string_view text) {
  std::string encoded;
  for (const char c : text) {
    const bool plain =
        (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || (c >= '0' && c <= '9') || c == '-' || c == '.';
    encoded += plain ? std::string(1, c) : fmt::format("%{:02X}", static_cast<unsigned char>(c));
  }
  return encoded;
}

/// The paired losses in one metric, over one scenario or all.
struct Test {
  Finding finding;
  MeanEstimate loss;
  double tolerance = 0;
  double before = 0;
  std::size_t seeds = 0;  ///< Fewest in any of its scenarios.
  const RunResult* worst = nullptr;
};

std::optional<Test> make_test(const std::vector<const std::vector<Pair>*>& scenarios,
                              const std::string& metric, double tolerance) {
  Test test{.finding = {.check = metric}, .tolerance = tolerance, .seeds = SIZE_MAX};
  std::vector<std::vector<double>> losses;
  std::vector<std::vector<double>> befores;
  double largest = -HUGE_VAL;
  for (const auto* pairs : scenarios) {
    std::vector<double> loss;
    std::vector<double> before;
    for (const Pair& pair : *pairs) {
      const auto a = pair.before->metric(metric);
      const auto b = pair.after->metric(metric);
      if (!a || !b) continue;
      before.push_back(*a);
      loss.push_back(loss_sign(metric) * (*b - *a));
      if (loss.back() > largest) test.worst = pair.after;
      largest = std::max(largest, loss.back());
    }
    if (loss.empty()) continue;
    test.seeds = std::min(test.seeds, loss.size());
    losses.push_back(std::move(loss));
    befores.push_back(std::move(before));
  }
  if (losses.empty()) return std::nullopt;
  test.loss = estimate_mean_of_groups(losses);
  test.before = estimate_mean_of_groups(befores).mean;
  return test;
}

void judge(Test& test, double p, double alpha, const Results& candidate) {
  Finding& finding = test.finding;
  const MeanEstimate& loss = test.loss;
  const double change = loss_sign(finding.check) * loss.mean + 0.0;
  const double margin = loss.margin();
  finding.detail = fmt::format("{:.3f} to {:.3f}, change {:+.4f}", test.before, test.before + change, change);
  if (loss.degrees > 0)
    finding.detail += fmt::format(" (95 % CI {:+.4f} to {:+.4f})", change - margin, change + margin);
  const bool unchanged = loss.mean == 0 && loss.standard_error == 0;
  if (p <= alpha) {
    finding.verdict = Verdict::regression;
    finding.detail += fmt::format(", tolerance {}, adjusted p {:.2g}", test.tolerance, p);
    finding.link = fmt::format("report.html#scenario={}&tracker={}", url_encoded(test.worst->scenario),
                               url_encoded(finding.tracker));
    finding.command = candidate.command_for(*test.worst);
  } else if (!unchanged && (loss.degrees == 0 || (loss.mean > test.tolerance &&
                                                  (finding.scenario.empty() || loss.mean > margin)))) {
    finding.verdict = Verdict::undecided;
    finding.detail += fmt::format(": too few seeds to tell ({})", test.seeds);
  } else if (-loss.mean - margin > test.tolerance) {
    finding.verdict = Verdict::improved;
  }
}

/// Pairs the runs, and reports those that failed or vanished.
std::map<std::string, PairsByScenario> pair_runs(const Results& baseline, const Results& candidate,
                                                 GateReport& report) {
  std::map<std::tuple<std::string, std::string, std::int64_t>, Pair> runs;
  for (const RunResult& run : baseline.runs) runs[{run.tracker, run.scenario, run.seed}].before = &run;
  for (const RunResult& run : candidate.runs) runs[{run.tracker, run.scenario, run.seed}].after = &run;
  std::map<std::string, PairsByScenario> pairs;
  std::map<std::pair<std::string, std::string>, std::vector<Pair>> lost;
  int unpaired = 0;
  for (const auto& [key, pair] : runs) {
    const auto& [tracker, scenario, seed] = key;
    const bool was_ok = pair.before != nullptr && pair.before->status == Status::ok;
    const Status now = pair.after != nullptr ? pair.after->status : Status::skipped;
    if (now == Status::failed || (was_ok && now != Status::ok)) lost[{tracker, scenario}].push_back(pair);
    if (now == Status::ok && was_ok) pairs[tracker][scenario].push_back(pair);
    unpaired += now == Status::ok && !was_ok ? 1 : 0;
  }
  for (const auto& [key, list] : lost) {
    const RunResult* run = list.front().after;
    const std::string first =
        run == nullptr ? fmt::format("seed {} is missing from the candidate", list.front().before->seed)
                       : fmt::format("seed {} {}: {}", run->seed, to_string(run->status), run->message);
    report.findings.push_back({Verdict::regression, key.first, key.second, "runs",
                               fmt::format("{} failed or vanished; {}", list.size(), first), "",
                               run != nullptr ? candidate.command_for(*run) : ""});
  }
  if (unpaired > 0)
    report.notes.push_back(
        fmt::format("{} runs of the candidate have no baseline and were not compared.", unpaired));
  return pairs;
}

void check_limits(const Results& candidate, const GateRules& rules, GateReport& report) {
  for (const Standing& standing : standings(candidate.runs)) {
    const auto check = [&](const std::string& name, double value, double limit, bool is_floor) {
      const bool broken = is_floor ? value < limit : value > limit;
      report.findings.push_back(
          {broken ? Verdict::regression : Verdict::fine, standing.tracker, "", name,
           fmt::format("{:.4g} against a {} of {}", value, is_floor ? "floor" : "ceiling", limit)});
    };
    for (const auto* limits : {&rules.floor, &rules.ceiling}) {
      for (const auto& [metric, limit] : *limits) {
        if (standing.metrics.contains(metric))
          check(metric + " limit", standing.metrics.at(metric).mean, limit, limits == &rules.floor);
      }
    }
    if (!rules.latency_ms || standing.runs == 0) continue;
    std::map<std::string, std::vector<double>> by_scenario;
    for (const RunResult& run : candidate.runs) {
      if (run.tracker != standing.tracker || run.status != Status::ok) continue;
      if (!run.timing)
        throw InputError("the latency budget needs the candidate's timing.csv beside its results.json");
      by_scenario[run.scenario].push_back(run.timing->p95_ms);
    }
    // The median over seeds keeps one hiccup of the machine from failing the gate.
    double slowest = 0;
    for (auto& [scenario, times] : by_scenario) {
      std::sort(times.begin(), times.end());
      slowest = std::max(slowest, times[(times.size() - 1) / 2]);
    }
    check("latency_ms", slowest, *rules.latency_ms, false);
  }
}

}  // namespace

int GateReport::count(Verdict verdict) const {
  return static_cast<int>(std::count_if(findings.begin(), findings.end(),
                                        [&](const Finding& f) { return f.verdict == verdict; }));
}

GateReport compare(const Results& baseline, const Results& candidate, const GateRules& rules) {
  for (const auto& [name, info] : baseline.scenarios) {
    const auto other = candidate.scenarios.find(name);
    if (other != candidate.scenarios.end() && other->second.fingerprint != info.fingerprint) {
      throw InputError("the results are not comparable: scenario " + quote(name) +
                       " had different contents or settings in the two runs; run the baseline again");
    }
  }
  GateReport report;
  std::vector<Test> overall;
  std::vector<Test> by_scenario;
  for (const auto& [tracker, scenarios] : pair_runs(baseline, candidate, report)) {
    for (const auto& [metric, tolerance] : rules.tolerance) {
      std::vector<const std::vector<Pair>*> all;
      for (const auto& [scenario, pairs] : scenarios) {
        all.push_back(&pairs);
        if (auto test = make_test({&pairs}, metric, tolerance);
            test && scenarios.size() > 1 && test->seeds > 1) {
          test->finding.tracker = tracker;
          test->finding.scenario = scenario;
          by_scenario.push_back(*std::move(test));
        }
      }
      if (auto test = make_test(all, metric, tolerance)) {
        test->finding.tracker = tracker;
        overall.push_back(*std::move(test));
      }
    }
  }
  // The two families share alpha, so that many scenarios do not blunt the test of the whole suite.
  const double shares = by_scenario.empty() ? 1 : 2;
  for (std::vector<Test>* family : {&overall, &by_scenario}) {
    std::vector<double> p_values;
    for (const Test& test : *family) p_values.push_back(test.loss.p_above(test.tolerance));
    p_values = holm_adjust(p_values);
    for (std::size_t i = 0; i < p_values.size(); ++i) {
      judge((*family)[i], std::min(1.0, shares * p_values[i]), rules.alpha, candidate);
      report.findings.push_back((*family)[i].finding);
    }
  }
  if (std::any_of(overall.begin(), overall.end(),
                  [](const Test& test) { return test.seeds < fewest_seeds; })) {
    report.notes.emplace_back(
        "Under 3 seeds are too few to tell noise from a regression in one scenario; run with more --seeds.");
  }
  check_limits(candidate, rules, report);
  std::stable_sort(report.findings.begin(), report.findings.end(), [](const Finding& a, const Finding& b) {
    return std::pair(a.verdict, !a.scenario.empty()) < std::pair(b.verdict, !b.scenario.empty());
  });
  return report;
}

}  // namespace trackbench::harness
