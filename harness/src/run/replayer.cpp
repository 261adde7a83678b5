#include "run/replayer.hpp"

#include <algorithm>

#include "core/covariance.hpp"
#include "run/contender.hpp"

namespace trackbench::harness {
namespace {

template <class Object>
void keep_sector(Timeline<Object>& timeline, double from_deg, double to_deg) {
  for (auto& frame : timeline)
    std::erase_if(frame.objects,
                  [&](const Object& object) { return !in_sector(object.position, from_deg, to_deg); });
}

void change_frame(Track& track, const Pose2& new_from_old) {
  const Vec2 axis = unit_vector(new_from_old.yaw);
  track.position = new_from_old * track.position;
  if (track.velocity) track.velocity = rotate(*track.velocity, axis);
  if (track.yaw) track.yaw = wrap_angle(*track.yaw + new_from_old.yaw);
  if (track.position_covariance) track.position_covariance = turned(*track.position_covariance, axis);
}

}  // namespace

Evaluation evaluate_files(Timeline<Truth>& truth, Timeline<Track>& tracks, const Scoring& scoring,
                          const recordings::Warn& warn) {
  if (const auto mismatch = timing_mismatch(truth, tracks, scoring.interpolate)) warn(*mismatch);
  if (scoring.interpolate) truth = interpolate(truth, tracks, from_seconds(scoring.max_gap));
  if (const auto& sector = scoring.bearing_deg; !sector.empty()) {
    keep_sector(truth, sector[0], sector[1]);
    keep_sector(tracks, sector[0], sector[1]);
  }
  return evaluate(truth, tracks, scoring.options);
}

Outcome replay_one(const ReplayJob& job, std::span<const TrackerSpec> trackers, std::int64_t tracker_seed,
                   IdNames& names, const recordings::Warn& warn) {
  auto truth = job.truth.empty() ? Timeline<Truth>{} : read_truth_csv(job.truth, names);
  const auto playback = recordings::open_playback(job.recording, job.playback, warn);
  auto contenders = enter_all(trackers, playback->rig, playback->seed.value_or(job.seed), tracker_seed);
  const auto& sensors = playback->rig.sensors;
  const auto main_sensor =
      std::find_if(sensors.begin(), sensors.end(), [](const auto& s) { return s.kind != SensorKind::pose; }) -
      sensors.begin();

  Outcome outcome{Film(playback->rig)};
  Pose2 view_from_world;
  const int dropped = playback->run(
      [&](const Measurement& measurement) {
        for (Contender& contender : contenders) contender.process(measurement);
        outcome.film.add(measurement);
        if (job.sensor_frame && measurement.sensor == main_sensor)
          view_from_world = inverse(measurement.sensor_motion.pose);
      },
      [&](Time time) {
        outcome.film.end_frame(time, view_from_world);
        for (Contender& contender : contenders) {
          if (!contender.end_frame(time) || !job.sensor_frame) continue;
          for (Track& track : contender.timeline.back().objects) change_frame(track, view_from_world);
        }
      });

  for (Contender& contender : contenders) {
    RunResult& result = outcome.results.emplace_back(contender.finish());
    result.scenario = job.name;
    result.seed = job.seed;
    outcome.tracks.push_back(std::move(contender.timeline));
    if (result.status != Status::ok || job.truth.empty()) continue;
    // Cropping is for the score alone: the tracks that are saved stay whole.
    Timeline<Track> scored = outcome.tracks.back();
    outcome.truth = truth;
    result.evaluation = evaluate_files(outcome.truth, scored, job.scoring, warn);
    result.evaluation.scores.metrics.push_back({"dropped_measurements", dropped + contender.dropped});
  }
  return outcome;
}

}  // namespace trackbench::harness
