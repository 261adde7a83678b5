#include "association/jpda.hpp"
#include "pmb/pmb.hpp"

namespace trackbench::trackers {
namespace {

/// A radar sees an object's near side. What is fast is a vehicle, whose centre lies well behind that.
void move_to_centre(Observation& observation) {
  constexpr double running_speed = 3.5;                      // m/s
  constexpr double vehicle_depth = 1.8, walker_depth = 0.3;  // m
  constexpr double depth_error = 0.3;                        // As a share.
  constexpr double side_error = 0.1;                         // m
  const double depth = std::abs(observation.speed.value_or(0)) > running_speed ? vehicle_depth : walker_depth;
  observation.position += depth * observation.sight;
  observation.covariance =
      observation.covariance + covariance_along(observation.sight, depth_error * depth, side_error);
}

/// Where on a body a radar's echo may come from.
Covariance2 glint_spread(const Body& body) {
  constexpr double share_of_length = 0.3, across = 0.2;  // 1, m
  return covariance_along(body.axis(), share_of_length * body.size().x, across);
}

}  // namespace

void Pmb::update_from_detections(const Measurement& measurement, const SensorInfo& sensor) {
  constexpr double detection_in_view = 0.85, detection_outside = 0.1;  // The field's edge is not sharp.
  constexpr double further_echo = 0.3;    // The odds of each, from a known object.
  constexpr double first_presence = 0.1;  // Most new detections are clutter.
  // A detector does not say what is hidden, so its silence is weak evidence.
  constexpr double fading = 8;  // Per second.
  constexpr auto lidar_lead =
      std::chrono::milliseconds(200);  // For this long after a lidar's fix, others add only noise.
  const Time time = measurement.time;
  const bool radar = sensor.kind == SensorKind::radar;
  const Measurement placed = front_end_.placed(measurement);
  std::vector<Observation> observations = observe(placed, sensor);
  if (radar) std::ranges::for_each(observations, move_to_centre);
  const View view{placed.sensor_motion};
  Cues detected{};
  detected[was_hit] = detected[by_detector] = 1;
  std::vector<Estimate> predictions;
  std::vector<Source> sources;
  std::vector<bool> in_view;
  for (const Bernoulli& object : objects_) {
    Estimate& estimate = predictions.emplace_back(object.at(time));
    if (radar) estimate.position_covariance = estimate.position_covariance + glint_spread(object.body);
    in_view.push_back(covers(sensor, placed.sensor_motion, estimate.position));
    sources.push_back({object.presence * (in_view.back() ? detection_in_view : detection_outside),
                       radar && object.life.confirmed() ? further_echo : 0});
  }
  const Jpda jpda(predictions, sources, observations, options_.gate + point_gate_margin, point_clutter);
  for (int i = 0; i < std::ssize(predictions); ++i) {
    Bernoulli& object = objects_[i];
    if (object.scanned > time - lidar_lead && object.life.confirmed()) continue;
    object.update_presence(in_view[i] ? 1 - std::exp(-fading * period_) : 0, jpda.detected(i));
    if (!jpda.update(object, i, time)) {
      object.miss(time, in_view[i] ? Sight::silent : Sight::outside, period_, front_end_.slowest_period());
      continue;
    }
    object.remember(time);
    object.view = view;
    object.reach = {};
    detected[left_its_trail] = object.life.still(time) <= 0 ? 1 : 0;
    detected[return_count] = jpda.detected(i);
    object.cues.add(detected, period_);
  }
  detected[left_its_trail] = detected[return_count] = 0;
  for (int j = 0; j < std::ssize(observations); ++j) {
    const Observation& first = observations[j];
    if (!first.may_move || 2 * jpda.unexplained(j) < 1) continue;
    objects_.push_back({{time, first_estimate(first.position, first.covariance), Body(period_),
                         options_.filter, options_.lifecycle},
                        first_presence * jpda.unexplained(j),
                        view});
    objects_.back().cues.add(detected, period_);
    if (first.speed) objects_.back().filter.correct_speed(first.sight, *first.speed, doppler_sigma);
  }
}

}  // namespace trackbench::trackers
