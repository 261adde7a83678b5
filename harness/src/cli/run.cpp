#include <fmt/core.h>

#include "cli/commands.hpp"
#include "core/files.hpp"
#include "metrics/object_csv.hpp"
#include "results/output_folder.hpp"
#include "run/runner.hpp"

namespace trackbench::harness {

namespace {

std::string tracks_file(const Scene& scene, std::int64_t seed, const TrackerSpec* tracker) {
  return fmt::format("runs/{}-{}/{}.csv", file_name_for(scene.file.name), seed,
                     tracker != nullptr ? "tracks-" + file_name_for(tracker->name) : "truth");
}

std::vector<std::string> output_names(const Plan& plan, bool save_tracks) {
  std::vector<std::string> names{"results.csv", "results.json", "timing.csv"};
  if (!save_tracks) return names;
  for (const Scene& scene : plan.scenes) {
    for (std::int64_t seed = plan.request.first_seed; seed < plan.request.first_seed + scene.seeds; ++seed) {
      names.push_back(tracks_file(scene, seed, nullptr));
      for (const TrackerSpec& tracker : plan.trackers) names.push_back(tracks_file(scene, seed, &tracker));
    }
  }
  return names;
}

}  // namespace

int execute(const RunCommand& command, const Registry& registry) {
  const Plan plan = make_plan(command.request, registry);
  const OutputFolder out(command.out, output_names(plan, command.save_tracks));
  const std::vector<RunResult> runs =
      run_all(plan, command.jobs, [&](const Scene& scene, const Outcome& outcome) {
        if (!command.save_tracks) return;
        const std::int64_t seed = outcome.results.front().seed;
        write_csv(out / tracks_file(scene, seed, nullptr), outcome.truth);
        for (std::size_t i = 0; i < plan.trackers.size(); ++i)
          write_csv(out / tracks_file(scene, seed, &plan.trackers[i]), outcome.tracks[i]);
      });
  write_file(out / "results.csv", results_csv(runs));
  write_file(out / "results.json", results_json(runs));
  write_file(out / "timing.csv", timing_csv(runs));
  print_result(leaderboard(runs));
  int code = fine;
  for (const RunResult& run : runs) {
    if (run.status != Status::failed) continue;
    fmt::print(stderr, "{} failed on {}, seed {}: {}\n", run.tracker, run.scenario, run.seed, run.message);
    code = run_failed;
  }
  return code;
}

}  // namespace trackbench::harness
