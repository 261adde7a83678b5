#include "run/runner.hpp"

#include "run/contender.hpp"
#include "sensors/simulation.hpp"
#include "trackbench/core/random.hpp"

namespace trackbench::harness {

namespace {

Outcome run_one(const Plan& plan, const Scene& scene, std::int64_t seed) {
  const sim::Scenario scenario = scene.file.instantiate(seed);
  sensors::Simulation simulation(scenario);
  // A tracker's seed is a hash, from which it cannot redraw the scene.
  const std::uint64_t tracker_seed = RandomStream(seed, "tracker", "", plan.request.tracker_seed).bits();
  std::vector<Contender> contenders;
  contenders.reserve(plan.trackers.size());
  for (const TrackerSpec& spec : plan.trackers) contenders.emplace_back(spec, simulation.rig(), tracker_seed);

  Outcome outcome;
  const int dropped = simulation.run(
      [&](const Measurement& measurement, std::span<const int> /*labels*/) {
        for (Contender& contender : contenders) contender.process(measurement);
      },
      [&](Frame<Truth> frame) {
        for (Contender& contender : contenders) contender.end_frame(frame.time);
        outcome.truth.push_back(std::move(frame));
      });

  for (Contender& contender : contenders) {
    RunResult& result = outcome.results.emplace_back(contender.finish());
    outcome.tracks.push_back(std::move(contender.timeline));
    result.scenario = scenario.name;
    result.seed = seed;
    result.parameters = scenario.parameters;
    if (result.status != Status::ok) continue;
    result.scores =
        score(outcome.truth, outcome.tracks.back(), {scenario.scoring.gate, scenario.scoring.cutoff});
    result.scores.metrics.push_back({"dropped_measurements", dropped});
  }
  return outcome;
}

}  // namespace

std::vector<RunResult> run_all(const Plan& plan, int jobs,
                               const std::function<void(const Scene&, const Outcome&)>& inspect) {
  std::vector<std::pair<const Scene*, std::int64_t>> work;
  for (const Scene& scene : plan.scenes) {
    for (int i = 0; i < scene.seeds; ++i) work.emplace_back(&scene, plan.request.first_seed + i);
  }
  std::vector<std::vector<RunResult>> by_job(work.size());
  for_each_job(work.size(), jobs, [&](std::size_t i) {
    Outcome outcome = run_one(plan, *work[i].first, work[i].second);
    inspect(*work[i].first, outcome);
    by_job[i] = std::move(outcome.results);
  });
  std::vector<RunResult> results;
  for (auto& job : by_job) std::move(job.begin(), job.end(), std::back_inserter(results));
  sort_runs(results);
  return results;
}

}  // namespace trackbench::harness
