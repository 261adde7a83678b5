#include "gate/gate.hpp"

#include <set>

#include "cli/commands.hpp"
#include "core/files.hpp"
#include "core/text.hpp"

namespace trackbench::harness {
namespace {

std::vector<std::string> tracker_names(const Results& results) {
  std::set<std::string> names;
  for (const RunResult& run : results.runs) names.insert(run.tracker);
  return {names.begin(), names.end()};
}

/// Keeps one tracker's runs, and returns its name.
std::string select(Results& results, std::string name, const std::string& path) {
  const auto names = tracker_names(results);
  if (name.empty() && names.size() != 1) throw InputError({path}, "name one of its trackers: " + join(names));
  if (name.empty()) name = names[0];
  std::erase_if(results.runs, [&](const RunResult& run) { return run.tracker != name; });
  if (results.runs.empty())
    throw InputError({path}, "has no tracker " + quote(name) + suggestion(name, names));
  return name;
}

}  // namespace

int execute(const GateCommand& command, const Registry& /*registry*/) {
  Results baseline = read_results(command.baseline);
  Results candidate = read_results(command.candidate);
  if (baseline.runs.empty()) throw InputError({command.baseline}, "holds no runs");
  std::string renamed;
  const bool one_each = tracker_names(baseline).size() == 1 && tracker_names(candidate).size() == 1;
  if (one_each || !command.baseline_tracker.empty() || !command.candidate_tracker.empty()) {
    const std::string before = select(baseline, command.baseline_tracker, command.baseline);
    const std::string after = select(candidate, command.candidate_tracker, command.candidate);
    for (RunResult& run : baseline.runs) run.tracker = after;
    if (before != after) renamed = "Compared " + quote(after) + " with the baseline's " + quote(before) + ".";
  }
  Node rules = baseline.gate;
  rules.merge(candidate.gate);
  for (const std::string& setting : command.settings) {
    const auto [key, value] = parse_setting(setting);
    if (!rules.set_path(key, value)) throw InputError(value.where, "the gate has no key " + quote(key));
  }

  GateReport report = compare(baseline, candidate, GateRules(rules));
  if (!renamed.empty()) report.notes.push_back(renamed);
  if (!command.junit.empty()) write_file(command.junit, to_junit(report));
  if (!command.markdown.empty()) write_file(command.markdown, to_markdown(report));
  print_result(to_text(report));
  return report.count(Verdict::regression) > 0 ? regression : fine;
}

}  // namespace trackbench::harness
