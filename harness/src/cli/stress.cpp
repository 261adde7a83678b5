#include <fmt/core.h>
#include <fmt/format.h>

#include <mutex>
#include <set>

#include "cli/commands.hpp"
#include "core/files.hpp"
#include "core/table.hpp"
#include "core/text.hpp"
#include "gate/gate.hpp"
#include "metrics/statistics.hpp"
#include "plan/fingerprint.hpp"
#include "results/output_folder.hpp"
#include "run/jobs.hpp"
#include "run/runner.hpp"
#include "sensors/simulation.hpp"
#include "stress/space.hpp"

namespace trackbench::harness {
namespace {

class Stress {
 public:
  Stress(const StressCommand& command, const Scene& scene, const TrackerSpec& tracker)
      : command_(command),
        scene_(scene),
        tracker_(tracker),
        space_(scene.file),
        sign_(loss_sign(command.metric)) {}

  int run() const {
    std::map<std::string, std::string> files;
    Node root = scene_.file.root;
    detach_files(root, files);
    std::vector<std::string> names{"trials.csv"};
    for (int i = 1; i <= command_.keep; ++i) names.push_back(case_name(i) + ".toml");
    for (const auto& entry : files) names.push_back(entry.first);
    const OutputFolder out(command_.out, names);
    for (const std::string& name : names) std::filesystem::remove(out / name);

    const std::int64_t first_seed = command_.request.first_seed;
    const auto trials = search_worst(
        space_.dimensions(),
        {command_.budget, command_.method == "random", static_cast<std::uint64_t>(first_seed), command_.jobs},
        [&](const Setting& setting, int number) {
          return badness(space_.scenario(setting), first_seed + number);
        });
    write_file(out / "trials.csv", trials_csv(trials));
    if (const auto failure = failure_.begin(); failure != failure_.end()) {
      fmt::print(stderr, "{} failed in {} runs, first on seed {}: {}\n", tracker_.name, failure_.size(),
                 failure->first, failure->second);
    }
    const MeanEstimate usual = confirm(scene_.file);
    std::string text = fmt::format("{} with parameters as drawn: {}\n", command_.metric, show(usual));
    int kept = 0;
    for (const auto& [found, setting] : confirmed_cases(trials, usual)) {
      if (kept == command_.keep) break;
      const std::string name = case_name(++kept);
      Node document = space_.scenario(setting).root;
      detach_files(document, files);
      document.set("name", Node::of(name));
      document.set("description", Node::of(fmt::format("A worst case for {}: {} {}", tracker_.name,
                                                       command_.metric, show(found))));
      write_file(out / (name + ".toml"), to_toml(document));
      text +=
          fmt::format("{}: {} at {}\n", (out / (name + ".toml")).string(), show(found), describe(setting));
    }
    for (const auto& [name, bytes] : files) write_file(out / name, bytes);
    print_result(text + (kept == 0 ? "no setting was worse than that on fresh seeds\n" : ""));
    return failure_.empty() ? fine : run_failed;
  }

 private:
  [[nodiscard]] std::string case_name(int number) const {
    return fmt::format("{}-worst-{}", file_name_for(scene_.file.name), number);
  }

  /// None if the scene is impossible, has nothing to track, or makes the tracker fail.
  [[nodiscard]] std::optional<double> badness(const sim::ScenarioFile& file, std::int64_t seed) const {
    try {
      const RunResult run = run_one(file, seed, {&tracker_, 1}, 0).results.front();
      if (run.status == Status::failed) {
        const std::scoped_lock lock(mutex_);
        failure_[seed] = run.message;
      }
      const auto value = run.metric(command_.metric);
      return value && run.metric("truth_rows").value_or(0) + run.metric("track_rows").value_or(0) > 0
                 ? std::optional(sign_ * *value)
                 : std::nullopt;
    } catch (const InputError&) {
      return std::nullopt;
    }
  }

  /// On seeds that the search has not used.
  [[nodiscard]] MeanEstimate confirm(const sim::ScenarioFile& file) const {
    std::vector<std::optional<double>> found(command_.confirm);
    for_each_job(found.size(), command_.jobs, [&](std::size_t i) {
      found[i] = badness(file, command_.request.first_seed + command_.budget + static_cast<std::int64_t>(i));
    });
    std::vector<double> values;
    for (const auto& value : found) {
      if (value) values.push_back(*value);
    }
    return values.size() < 2 ? MeanEstimate{NAN} : estimate_mean(values);
  }

  /// Those that are worse than usual by twice the standard error, worst first.
  [[nodiscard]] std::vector<std::pair<MeanEstimate, Setting>> confirmed_cases(
      const std::vector<Trial>& trials, const MeanEstimate& usual) const {
    std::vector<std::pair<MeanEstimate, Setting>> cases;
    std::set<std::vector<double>> seen;
    for (const Setting& setting : distinct_worst(trials, 2 * static_cast<std::size_t>(command_.keep))) {
      if (!seen.insert(space_.values(setting)).second) continue;
      const MeanEstimate found = confirm(space_.scenario(setting));
      if (found.mean - 2 * found.standard_error > usual.mean ||
          (std::isnan(usual.mean) && !std::isnan(found.mean)))
        cases.emplace_back(found, setting);
    }
    std::stable_sort(cases.begin(), cases.end(),
                     [](const auto& a, const auto& b) { return a.first.mean > b.first.mean; });
    return cases;
  }

  [[nodiscard]] std::string show(const MeanEstimate& estimate) const {
    return std::isnan(estimate.mean)
               ? "none"
               : fmt::format("{:.3f} +- {:.3f}", sign_ * estimate.mean, estimate.margin());
  }

  [[nodiscard]] std::string describe(const Setting& setting) const {
    std::vector<std::string> words = space_.names();
    const std::vector<double> values = space_.values(setting);
    for (std::size_t i = 0; i < words.size(); ++i)
      words[i] = fmt::format("{}={}", printable(words[i]), values[i]);
    return join(words, " ");
  }

  [[nodiscard]] std::string trials_csv(const std::vector<Trial>& trials) const {
    std::string text = "seed";
    for (const std::string& name : space_.names()) text += "," + csv_field(name);
    text += "," + command_.metric + "\n";
    std::int64_t seed = command_.request.first_seed;
    for (const auto& [setting, value] : trials)
      text += fmt::format("{},{},{}\n", seed++, fmt::join(space_.values(setting), ","),
                          value ? fmt::format("{}", sign_ * *value) : "");
    return text;
  }

  const StressCommand& command_;
  const Scene& scene_;
  const TrackerSpec& tracker_;
  ParameterSpace space_;
  double sign_;
  mutable std::mutex mutex_;
  mutable std::map<std::int64_t, std::string> failure_;
};

}  // namespace

int execute(const StressCommand& command, const Registry& registry) {
  const auto metrics = metric_names();
  if (std::find(metrics.begin(), metrics.end(), command.metric) == metrics.end())
    throw InputError({"--metric"},
                     "unknown metric " + quote(command.metric) + suggestion(command.metric, metrics));
  Request request = command.request;
  request.expand_grids = false;
  const Plan plan = make_plan(request, registry);
  if (plan.scenes.size() != 1 || !plan.replays.empty())
    throw InputError({request.inputs.front()}, "stress takes one scenario, not a suite or a data set");
  const sim::Scenario scenario = plan.scenes.front().file.instantiate(request.first_seed);
  if (!plan.trackers.front().type.supports(sensors::Simulation(scenario).rig()))
    throw InputError({request.inputs.front()}, "has no sensor that " + plan.trackers.front().name + " uses");
  return Stress(command, plan.scenes.front(), plan.trackers.front()).run();
}

}  // namespace trackbench::harness
