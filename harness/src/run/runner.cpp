#include "run/runner.hpp"

#include "metrics/warnings.hpp"
#include "run/contender.hpp"
#include "sensors/simulation.hpp"

namespace trackbench::harness {

namespace {

std::string arguments_of(std::string first, const std::vector<std::string>& settings) {
  for (const std::string& setting : settings) first += " --set " + shell_word(setting);
  return first;
}

/// Warnings are scored for the carrier of the ultrasonic sensors or, if the scenario asks, for the first
/// carrier.
std::optional<int> blind_spot_host(const sim::Scenario& scenario, const Rig& rig) {
  for (const SensorInfo& sensor : rig.sensors) {
    if (sensor.kind == SensorKind::ultrasonic && sensor.platform) return sensor.platform;
  }
  return scenario.scoring.blind_spots && !rig.platforms.empty() ? std::optional(0) : std::nullopt;
}

}  // namespace

Outcome run_one(const sim::ScenarioFile& file, std::int64_t seed, std::span<const TrackerSpec> trackers,
                std::int64_t tracker_seed) {
  const sim::Scenario scenario = file.instantiate(seed);
  sensors::Simulation simulation(scenario);
  auto contenders = enter_all(trackers, simulation.rig(), seed, tracker_seed);

  Outcome outcome{Film(simulation.rig())};
  outcome.film.set_obstacles(scenario.obstacles, scenario.origin);
  std::vector<Vec2> viewpoints;
  Vec2 viewpoint = scenario.origin;
  const std::optional<int> host = blind_spot_host(scenario, simulation.rig());
  std::vector<Motion> host_motions;
  const int dropped = simulation.run(
      [&](const Measurement& measurement, std::span<const int> /*labels*/) {
        for (Contender& contender : contenders) contender.process(measurement);
        outcome.film.add(measurement);
        if (measurement.sensor == 0) viewpoint = measurement.sensor_motion.pose.position;
      },
      [&](Frame<Truth> frame) {
        if (host) host_motions.push_back(simulation.true_motion(*host));
        for (Contender& contender : contenders) contender.end_frame(frame.time);
        outcome.film.end_frame(frame.time);
        viewpoints.push_back(viewpoint);
        outcome.truth.push_back(std::move(frame));
      });

  for (Contender& contender : contenders) {
    RunResult& result = outcome.results.emplace_back(contender.finish());
    outcome.tracks.push_back(std::move(contender.timeline));
    result.scenario = scenario.name;
    result.seed = seed;
    result.parameters = scenario.parameters;
    if (host) outcome.film.set_warnings(result.tracker, outcome.tracks.back(), contender.warnings);
    if (result.status != Status::ok) continue;
    result.evaluation = evaluate(outcome.truth, outcome.tracks.back(),
                                 {scenario.scoring.gate, scenario.scoring.cutoff}, viewpoints);
    result.evaluation.scores.metrics.push_back({"dropped_measurements", dropped + contender.dropped});
    if (host)
      add_warning_metrics(result.evaluation, BlindSpotZone(simulation.rig().platforms[*host]), host_motions,
                          outcome.truth, outcome.tracks.back(), contender.warnings);
  }
  return outcome;
}

Results describe_results(const Plan& plan) {
  Results results{.gate = plan.gate};
  for (const Scene& scene : plan.scenes)
    results.scenarios[scene.file.name] = {scene.fingerprint,
                                          arguments_of(shell_word(scene.argument), scene.settings)};
  for (const ReplayJob& job : plan.replays)
    results.scenarios[job.name] = {job.fingerprint, shell_word(job.argument)};
  for (const TrackerSpec& tracker : plan.trackers) {
    const std::int64_t seed = plan.request.tracker_seed;
    results.tracker_arguments[tracker.name] =
        arguments_of("--tracker " + shell_word(tracker.argument), tracker.settings) +
        (seed != 0 ? " --tracker-seed " + std::to_string(seed) : "");
  }
  return results;
}

}  // namespace trackbench::harness
