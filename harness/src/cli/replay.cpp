#include <fmt/core.h>

#include "cli/scoring.hpp"
#include "core/covariance.hpp"
#include "core/files.hpp"
#include "recordings/playback.hpp"
#include "report/film.hpp"
#include "report/report.hpp"
#include "results/output_folder.hpp"
#include "run/contender.hpp"

namespace trackbench::harness {
namespace {

void change_frame(Track& track, const Pose2& new_from_old) {
  const Vec2 axis = unit_vector(new_from_old.yaw);
  track.position = new_from_old * track.position;
  if (track.velocity) track.velocity = rotate(*track.velocity, axis);
  if (track.yaw) track.yaw = wrap_angle(*track.yaw + new_from_old.yaw);
  if (track.position_covariance) track.position_covariance = turned(*track.position_covariance, axis);
}

}  // namespace

int execute(const ReplayCommand& command, const Registry& registry) {
  TrackerSpec spec = load_tracker(command.tracker, registry, {"--tracker"});
  apply_settings(command.settings, {}, {&spec, 1});
  recordings::PlaybackOptions options{command.topics, command.pose_topic};
  if (!command.mount.empty()) {
    const auto mount = parse_numbers("--mount", command.mount, "X,Y,YAW_DEG");
    options.mount = {{mount[0], mount[1]}, to_radians(mount[2])};
  }
  IdNames names;
  auto truth = command.truth.empty() ? Timeline<Truth>{} : read_truth_csv(command.truth, names);
  recordings::Playback playback(command.recording, options, warn);
  if (!spec.type.supports(playback.rig()))
    throw InputError({command.recording}, "has no sensor that " + spec.name + " uses");
  const OutputFolder out(command.out, {"tracks.csv", "report.html", "scores.json"});

  Contender contender(spec, playback.rig(), 1);
  Film film(playback.rig());
  playback.run([&](const Measurement& measurement) {
    contender.process(measurement);
    film.add(measurement);
    if (measurement.sensor != 0) return;
    const Pose2 view_from_world =
        command.frame == "sensor" ? inverse(measurement.sensor_motion.pose) : Pose2{};
    film.end_frame(measurement.time, view_from_world);
    if (!contender.end_frame(measurement.time)) return;
    for (Track& track : contender.timeline.back().objects) change_frame(track, view_from_world);
  });

  Results results{.runs = {contender.finish()}};
  RunResult& run = results.runs.front();
  run.scenario = std::filesystem::path(command.recording).filename().string();
  results.tracker_arguments[run.tracker] = "";
  Timeline<Track>& tracks = contender.timeline;
  write_csv(out / "tracks.csv", tracks);
  if (run.status != Status::ok) {
    fmt::print(stderr, "{} failed: {}\n", run.tracker, run.message);
  } else if (command.truth.empty()) {
    const Scores counts = score({}, tracks);
    print_result(fmt::format("{} frames, {} tracks, {:.2f} tracks per frame\n", tracks.size(),
                             *counts.find("track_ids"),
                             *counts.find("track_rows") / std::max(1.0, static_cast<double>(tracks.size()))));
  } else {
    run.evaluation = evaluate_as_flagged(truth, tracks, command.flags);
    print_scores(results.runs, command.flags, names);
  }
  write_file(out / "scores.json", to_json(to_node(run.evaluation.scores), true) + "\n");
  write_file(out / "report.html",
             report_html(run.scenario, results, {film.to_json(truth, {&tracks, 1}, results.runs)}));
  return run.status == Status::ok ? fine : run_failed;
}

}  // namespace trackbench::harness
