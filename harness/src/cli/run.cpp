#include <fmt/core.h>
#include <unistd.h>

#include "cli/commands.hpp"
#include "core/files.hpp"
#include "core/text.hpp"
#include "metrics/object_csv.hpp"
#include "report/report.hpp"
#include "results/leaderboard.hpp"
#include "results/output_folder.hpp"
#include "run/runner.hpp"

namespace trackbench::harness {

namespace {

std::string tracks_file(const std::string& scenario, std::int64_t seed, const TrackerSpec* tracker) {
  return fmt::format("runs/{}/{}.csv", run_folder(scenario, seed),
                     tracker != nullptr ? "tracks-" + file_name_for(tracker->name) : "truth");
}

std::vector<std::string> output_names(const Plan& plan, bool save_tracks) {
  std::vector<std::string> names{"results.csv", "results.json", "timing.csv", "events.csv", "report.html"};
  if (!save_tracks) return names;
  const auto add = [&](const std::string& scenario, std::int64_t seed) {
    names.push_back(tracks_file(scenario, seed, nullptr));
    for (const TrackerSpec& tracker : plan.trackers) names.push_back(tracks_file(scenario, seed, &tracker));
  };
  for (const auto& [scene, seed] : simulations_of(plan)) add(scene->file.name, seed);
  for (const ReplayJob& job : plan.replays) add(job.name, job.seed);
  return names;
}

}  // namespace

int execute(const RunCommand& command, const Registry& registry) {
  const Plan plan = make_plan(command.request, registry);
  const OutputFolder out(command.out, output_names(plan, command.save_tracks));
  FilmShelf shelf;
  const auto keep = [&](const Outcome& outcome) {
    shelf.offer(outcome.results,
                [&] { return outcome.film.to_json(outcome.truth, outcome.tracks, outcome.results); });
    if (!command.save_tracks) return;
    const std::string& scene = outcome.results.front().scenario;
    const std::int64_t seed = outcome.results.front().seed;
    write_csv(out / tracks_file(scene, seed, nullptr), outcome.truth);
    for (std::size_t i = 0; i < plan.trackers.size(); ++i)
      write_csv(out / tracks_file(scene, seed, &plan.trackers[i]), outcome.tracks[i]);
  };
  const Results results = run_all(plan, command.jobs, keep, warn);
  const std::vector<RunResult>& runs = results.runs;
  write_file(out / "results.csv", results_csv(runs));
  write_file(out / "results.json", results_json(results));
  write_file(out / "events.csv", events_csv(runs));
  write_file(out / "report.html", report_html(join(command.request.inputs), results, shelf.films()));
  write_file(out / "timing.csv", timing_csv(runs));
  print_result(leaderboard(runs));
  constexpr int most_shown = 5;
  int failures = 0;
  for (const RunResult& run : runs) {
    if (run.status == Status::failed && ++failures <= most_shown)
      fmt::print(stderr, "{} failed on {}, seed {}: {}\n", run.tracker, run.scenario, run.seed, run.message);
  }
  if (failures > most_shown)
    fmt::print(stderr, "{} more runs failed; results.json has each cause\n", failures - most_shown);
  if (isatty(STDERR_FILENO) != 0) fmt::print(stderr, "Report: {}\n", (out / "report.html").string());
  return failures > 0 ? run_failed : fine;
}

}  // namespace trackbench::harness
