#include <fmt/core.h>

#include "cli/live.hpp"
#include "cli/scoring.hpp"
#include "core/files.hpp"
#include "report/report.hpp"
#include "results/output_folder.hpp"
#include "run/replayer.hpp"
#include "sick/address.hpp"

namespace trackbench::harness {

int execute(const ReplayCommand& command, const Registry& registry) {
  TrackerSpec spec = load_tracker(command.tracker, registry, {"--tracker"});
  apply_settings(command.settings, {}, {&spec, 1});
  const std::filesystem::path path = command.recording;
  ReplayJob job{(path.has_filename() ? path : path.parent_path()).filename().string(),
                path,
                command.truth,
                command.playback,
                command.frame == "sensor",
                scoring_of(command.flags)};
  if (!command.mount.empty()) {
    const auto mount = parse_numbers("--mount", command.mount, "X,Y,YAW_DEG");
    job.playback.mount = {{mount[0], mount[1]}, to_radians(mount[2])};
  }
  // A wrong path or address should not leave an empty folder behind.
  StatusLine line;
  if (sick::is_address(command.recording)) {
    job.name = sick::parse_address(command.recording).text;
    job.playback.stopped = stop_request(command.duration);
    job.playback.show_status = [&](const std::string& text) { line.show(text); };
  } else {
    if (command.duration) throw InputError("--duration is for a live scanner");
    recordings::open_recording(path);
  }
  const OutputFolder out(command.out, {"tracks.csv", "report.html", "scores.json"});

  IdNames names;
  const Outcome outcome = replay_one(job, {&spec, 1}, 0, names, [&](const std::string& text) {
    line.clear();
    warn(text);
  });
  line.clear();
  const RunResult& run = outcome.results.front();
  const Timeline<Track>& tracks = outcome.tracks.front();
  if (run.status == Status::skipped)
    throw InputError({command.recording}, "has no sensor that " + spec.name + " uses");
  write_csv(out / "tracks.csv", tracks);
  write_file(out / "scores.json", to_json(to_node(run.evaluation.scores), true) + "\n");
  write_file(out / "report.html",
             report_html(job.name, {.tracker_arguments = {{run.tracker, ""}}, .runs = outcome.results},
                         {outcome.film.to_json(outcome.truth, outcome.tracks, outcome.results)}));
  if (run.status == Status::failed) {
    fmt::print(stderr, "{} failed: {}\n", run.tracker, run.message);
    return run_failed;
  }
  if (!command.truth.empty()) {
    print_scores(outcome.results, command.flags, names);
    return fine;
  }
  const Scores counts = score({}, tracks);
  const double per_frame = *counts.find("track_rows") / std::max(1.0, static_cast<double>(tracks.size()));
  print_result(command.flags.json
                   ? fmt::format("{{\"frames\":{},\"track_ids\":{},\"tracks_per_frame\":{}}}\n",
                                 tracks.size(), *counts.find("track_ids"), per_frame)
                   : fmt::format("{} frames, {} tracks, {:.2f} tracks per frame\n", tracks.size(),
                                 *counts.find("track_ids"), per_frame));
  return fine;
}

}  // namespace trackbench::harness
