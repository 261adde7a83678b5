#include <fmt/core.h>

#include "harness/replay.hpp"
#include "scoring.hpp"
#include "sick/address.hpp"

namespace trackbench::cli {
namespace {

struct ReplayCommand {
  ReplayRequest job;
  std::string mount;
  std::string frame = "world";
  std::optional<double> duration;
  ScoreFlags flags;

  explicit ReplayCommand(CLI::App& app) {
    app.add_option("recording", job.recording, "The recording, or a live scanner as sick://HOST")->required();
    add_duration(app, duration);
    app.add_option("--tracker", job.tracker, "A name or a tracker file")->required();
    add_repeated(app, "--set", job.settings, "KEY=VALUE for a tracker option");
    add_repeated(app, "--topic", job.playback.topics, "A sensor stream to use");
    app.add_option("--pose-topic", job.playback.pose_topic, "The stream with the platform's pose");
    app.add_option("--ego-motion", job.playback.ego_motion, "Where the pose comes from without --pose-topic")
        ->check(CLI::IsMember({"auto", "none", "scan-matching"}))
        ->capture_default_str();
    add_rate(app, job.playback.rate);
    app.add_option("--mount", mount, "X,Y,YAW_DEG of the sensor on the platform");
    app.add_option("--frame", frame, "Frame of tracks.csv and of the truth")
        ->check(CLI::IsMember({"world", "sensor"}))
        ->capture_default_str();
    app.add_option("--truth", job.truth, "Truth CSV to score against");
    flags.declare(app);
    app.add_option("--out", job.out, "Folder for the results")->required();
  }

  int operator()(const Registry& registry, Console& console) {
    job.sensor_frame = frame == "sensor";
    job.scoring = flags.scoring();
    job.playback.mount = parse_pose("--mount", mount);
    if (sick::is_address(job.recording)) {
      job.playback.stopped = stop_request(duration);
    } else if (duration) {
      throw InputError("--duration is for a live scanner");
    }
    const auto [run, scored, frames, ids, per_frame] = replay_recording(job, registry, console);
    if (run.status == Status::failed) {
      console.note(fmt::format("{} failed: {}", run.tracker, run.message));
      return run_failed;
    }
    if (scored) {
      flags.print(*scored);
    } else {
      print_result(flags.json ? fmt::format("{{\"frames\":{},\"track_ids\":{},\"tracks_per_frame\":{}}}\n",
                                            frames, ids, per_frame)
                              : fmt::format("{} frames, {} tracks, {:.2f} tracks per frame\n", frames, ids,
                                            per_frame));
    }
    return fine;
  }
};

}  // namespace

Action replay_command(CLI::App& app) { return action_of<ReplayCommand>(app); }

}  // namespace trackbench::cli
