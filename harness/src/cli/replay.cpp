#include <fmt/core.h>

#include "cli/commands.hpp"
#include "metrics/object_csv.hpp"
#include "recordings/playback.hpp"
#include "results/output_folder.hpp"
#include "run/contender.hpp"

namespace trackbench::harness {
namespace {

void change_frame(Track& track, const Pose2& new_from_old) {
  track.position = new_from_old * track.position;
  if (track.velocity) track.velocity = rotate(*track.velocity, unit_vector(new_from_old.yaw));
  if (track.yaw) track.yaw = wrap_angle(*track.yaw + new_from_old.yaw);
  track.position_covariance.reset();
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
  const OutputFolder out(command.out, {"tracks.csv"});

  Contender contender(spec, playback.rig(), 1);
  playback.run([&](const Measurement& measurement) {
    contender.process(measurement);
    if (measurement.sensor != 0) return;
    contender.end_frame(measurement.time);
    if (command.frame != "sensor" || contender.timeline.empty()) return;
    for (Track& track : contender.timeline.back().objects)
      change_frame(track, inverse(measurement.sensor_motion.pose));
  });
  const RunResult result = contender.finish();
  if (result.status != Status::ok) throw std::runtime_error(result.message);
  write_csv(out / "tracks.csv", contender.timeline);
  if (!command.truth.empty()) score_and_print(truth, contender.timeline, command.flags);
  return fine;
}

}  // namespace trackbench::harness
