#include "pipeline/pipeline.hpp"

#include <algorithm>

#include "core/covariance.hpp"
#include "metrics/warnings.hpp"
#include "pipeline/contender.hpp"
#include "pipeline/scoring.hpp"

namespace trackbench::harness {
namespace {

void change_frame(Track& track, const Pose2& new_from_old) {
  const Vec2 axis = unit_vector(new_from_old.yaw);
  track.position = new_from_old * track.position;
  if (track.velocity) track.velocity = rotate(*track.velocity, axis);
  if (track.yaw) track.yaw = wrap_angle(*track.yaw + new_from_old.yaw);
  if (track.position_covariance) track.position_covariance = turned(*track.position_covariance, axis);
}

/// Returns how many measurements the source dropped.
int feed(Source& source, std::vector<Contender>& contenders, Film& film) {
  const auto& sensors = source.rig().sensors;
  const auto main_sensor =
      std::find_if(sensors.begin(), sensors.end(), [](const auto& s) { return s.kind != SensorKind::pose; }) -
      sensors.begin();
  Pose2 view_from_world;
  return source.play(
      [&](const Measurement& measurement) {
        for (Contender& contender : contenders) contender.process(measurement);
        film.add(measurement);
        if (source.sensor_frame && measurement.sensor == main_sensor)
          view_from_world = inverse(measurement.sensor_motion.pose);
      },
      [&](Time time) {
        film.end_frame(time, view_from_world);
        for (Contender& contender : contenders) {
          if (!contender.end_frame(time) || !source.sensor_frame) continue;
          for (Track& track : contender.timeline.back().objects) change_frame(track, view_from_world);
        }
      });
}

}  // namespace

Outcome track_and_score(Source& source, std::span<const TrackerSpec> trackers, std::int64_t tracker_seed,
                        Progress& progress) {
  auto contenders = enter_all(trackers, source.rig(), source.simulation_seed, tracker_seed);
  Outcome outcome{Film(source.rig())};
  outcome.film.set_obstacles(source.obstacles, source.origin);
  const int dropped = feed(source, contenders, outcome.film);

  const std::optional<Reference>& reference = source.reference;
  if (reference) outcome.truth = reference->truth;
  for (Contender& contender : contenders) {
    RunResult& result = outcome.results.emplace_back(contender.finish());
    result.scenario = source.name;
    result.seed = source.seed;
    result.parameters = source.parameters;
    const Timeline<Track>& tracks = outcome.tracks.emplace_back(std::move(contender.timeline));
    if (reference && reference->host) outcome.film.set_warnings(result.tracker, tracks, contender.warnings);
    if (result.status != Status::ok || !reference) continue;
    // Cropping is for the score alone: the tracks that are saved stay whole.
    Timeline<Track> scored = tracks;
    outcome.truth = reference->truth;
    result.evaluation =
        evaluate_timelines(outcome.truth, scored, reference->scoring, progress, reference->viewpoints);
    result.evaluation.scores.metrics.push_back({"dropped_measurements", dropped + contender.dropped});
    if (const auto& host = reference->host)
      add_warning_metrics(result.evaluation, BlindSpotZone(source.rig().platforms[host->platform]),
                          host->motions, outcome.truth, tracks, contender.warnings);
  }
  return outcome;
}

}  // namespace trackbench::harness
