#include "harness/replay.hpp"

#include "harness/leaderboard.hpp"
#include "pipeline/pipeline.hpp"
#include "pipeline/scoring.hpp"
#include "plan/plan.hpp"
#include "report/report.hpp"
#include "results/output_folder.hpp"
#include "sick/address.hpp"

namespace trackbench::harness {

ReplaySummary replay_recording(const ReplayRequest& request, const Registry& registry, Progress& progress) {
  TrackerSpec spec = load_tracker(request.tracker, registry, {"--tracker"});
  apply_settings(request.settings, {}, {&spec, 1});
  const std::filesystem::path path = request.recording;
  ReplayJob job{(path.has_filename() ? path : path.parent_path()).filename().string(),
                path,
                request.truth,
                request.playback,
                request.sensor_frame,
                request.scoring};
  // A wrong path or address should not leave an empty folder behind.
  if (sick::is_address(request.recording)) {
    job.name = sick::parse_address(request.recording).text;
    job.playback.show_status = [&](const std::string& text) { progress.status(text); };
  } else {
    recordings::open_recording(path);
  }
  const OutputFolder out(request.out, {"tracks.csv", "report.html", "scores.json"});

  IdNames names;
  const Outcome outcome = track_and_score(*open_source(job, names, progress), {&spec, 1}, 0, progress);
  progress.status("");
  const RunResult& run = outcome.results.front();
  const Timeline<Track>& tracks = outcome.tracks.front();
  if (run.status == Status::skipped)
    throw InputError({request.recording}, "has no sensor that " + spec.name + " uses");
  if (const auto text = no_truth_warning(outcome.results)) progress.warn(*text);
  write_csv(out / "tracks.csv", tracks, outcome.outside.front());
  write_file(out / "scores.json", to_json(to_node(run.evaluation.scores), true) + "\n");
  write_file(out / "report.html",
             report_html(job.name, {.tracker_arguments = {{run.tracker, ""}}, .runs = outcome.results},
                         {outcome.film.to_json(outcome.truth, outcome.tracks, outcome.results)}));
  const Scores counts = score({}, tracks);
  return {run, request.truth.empty() ? std::nullopt : std::optional(summarise(outcome.results, names)),
          tracks.size(), static_cast<std::size_t>(*counts.find("track_ids")),
          *counts.find("track_rows") / std::max(1.0, static_cast<double>(tracks.size()))};
}

}  // namespace trackbench::harness
