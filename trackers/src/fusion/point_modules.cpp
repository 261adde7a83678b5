#include <algorithm>

#include "core/assignment.hpp"
#include "fusion/modules.hpp"
#include "perception/observations.hpp"

namespace trackbench::trackers::fusion {
namespace {

/// From the nearest point of a prediction's outline to a place.
Vec2 offset_from(const Forecast& prediction, Vec2 place, Vec2 half) {
  const Vec2 offset = place - prediction.estimate.position;
  if (prediction.model == Model::point) return offset;
  const Vec2 axis = unit_vector(prediction.yaw);
  const Vec2 local = unrotate(offset, axis);
  return offset - rotate({std::clamp(local.x, -half.x, half.x), std::clamp(local.y, -half.y, half.y)}, axis);
}

class PointModule : public SensorModule {
 public:
  PointModule(SensorInfo info, const ModuleOptions& options) : info_(std::move(info)), box_(options.box) {}

  [[nodiscard]] bool supports(Model model) const override { return model == Model::point; }

 protected:
  [[nodiscard]] Report report_point(const Sighting& sighting, int index,
                                    std::span<const Forecast> predictions) const {
    Report report{index};
    if (index >= 0) report.observation = observe_point(sighting, predictions[index], box_);
    if (index < 0 || predictions[index].model != Model::point) {
      report.proposals.push_back({Model::point, sighting.position,
                                  std::sqrt(std::max(sighting.covariance.xx, sighting.covariance.yy))});
    }
    return report;
  }

  SensorInfo info_;
  Vec2 box_;
};

class RadarModule final : public PointModule {
 public:
  using PointModule::PointModule;

  std::vector<Report> interpret(const Measurement& measurement,
                                std::span<const Forecast> predictions) override {
    const auto observations = observe(measurement, info_);
    std::vector<Sighting> sightings;
    sightings.reserve(observations.size());
    for (const Observation& o : observations)
      sightings.push_back({o.position, o.covariance, o.speed ? 0.8 : 0, o.background});
    const auto matches = associate(sightings, predictions, box_);
    std::vector<Report> reports;
    for (std::size_t i = 0; i < sightings.size(); ++i) {
      const Observation& o = observations[i];
      if (matches[i] == -2 || (matches[i] == -1 && o.background)) continue;
      const Vec2 sight = (o.position - measurement.sensor_motion.pose.position) /
                         norm(o.position - measurement.sensor_motion.pose.position);
      if (o.speed && matches[i] >= 0) {
        const Estimate& predicted = predictions[matches[i]].estimate;
        if (std::abs(*o.speed - dot(predicted.velocity, sight)) >
            1.5 + 4 * sigma_along(predicted.velocity_covariance, sight))
          continue;
      }
      Report& report = reports.emplace_back(report_point(sightings[i], matches[i], predictions));
      if (!o.speed) continue;
      report.observation.push_back({Measured::Of::velocity, sight, *o.speed, 0.4});
      report.movement = {
          o.background ? MovementObservation::Says::not_moving : MovementObservation::Says::moving, sight};
    }
    return reports;
  }
};

class FixedBeamModule final : public PointModule {
 public:
  using PointModule::PointModule;

  std::vector<Report> interpret(const Measurement& measurement,
                                std::span<const Forecast> predictions) override {
    const PlanarScan scan(measurement, info_);
    std::vector<Sighting> sightings;
    for (const Segment& segment : split_at_jumps(scan, 1.5)) {
      const Vec2 offset = segment.centroid - scan.sensor.pose.position;
      sightings.push_back(
          {segment.centroid,
           covariance_along(offset / norm(offset), 0.5, 0.3 + 0.6 * scan.spacing(norm(offset))),
           segment.radius});
    }
    const auto matches = associate(sightings, predictions, box_);
    std::vector<Report> reports;
    for (std::size_t i = 0; i < sightings.size(); ++i) {
      if (matches[i] != -2) reports.push_back(report_point(sightings[i], matches[i], predictions));
    }
    return reports;
  }
};

}  // namespace

std::vector<int> associate(std::span<const Sighting> sightings, std::span<const Forecast> predictions,
                           Vec2 box) {
  constexpr double gate_square = 13;
  std::vector<Candidate> candidates;
  std::vector<int> matches(sightings.size(), -1);
  for (int row = 0; row < std::ssize(sightings); ++row) {
    const Sighting& sighting = sightings[row];
    for (int column = 0; column < std::ssize(predictions); ++column) {
      const Forecast& prediction = predictions[column];
      const Vec2 apart = sighting.position - prediction.estimate.position;
      if (dot(apart, apart) > 225) continue;
      const bool is_box = prediction.model == Model::box;
      const double speed = norm(prediction.estimate.velocity);
      // A fast point is a vehicle, and may be seen anywhere along its length.
      const Covariance2 body = !is_box && prediction.observed_moving && speed > 4
                                   ? covariance_along(prediction.estimate.velocity / speed, 1, 0.35)
                                   : isotropic(0.1);
      const Covariance2 spread = prediction.estimate.position_covariance + sighting.covariance + body +
                                 isotropic(0.3 * std::min(sighting.radius, 3.0));
      const Vec2 residual = offset_from(prediction, sighting.position, box / 2);
      if (mahalanobis2(residual, spread) > gate_square ||
          (sighting.background && (norm(residual) > 1.5 || (is_box && speed > 5))))
        continue;
      const double seniority = prediction.observed_moving ? 5 : 0;
      candidates.push_back(
          {row, column,
           14 + seniority + log_gaussian(residual, spread) + (is_box ? std::min(sighting.radius, 2.0) : 0)});
      if (prediction.observed_moving && (is_box || speed > 4)) matches[row] = -2;
    }
  }
  for (const int index : best_assignment(static_cast<int>(sightings.size()),
                                         static_cast<int>(predictions.size()), candidates)) {
    const auto [row, column, weight] = candidates[index];
    if (matches[row] != -2 || predictions[column].observed_moving) matches[row] = column;
  }
  return matches;
}

std::vector<Measured> observe_point(const Sighting& sighting, const Forecast& prediction, Vec2 box) {
  const Covariance2& c = sighting.covariance;
  const Vec2 axis = unit_vector(std::atan2(2 * c.xy, c.xx - c.yy) / 2);
  const bool is_box = prediction.model == Model::box;
  const Vec2 place = is_box
                         ? prediction.estimate.position + offset_from(prediction, sighting.position, box / 2)
                         : sighting.position;
  std::vector<Measured> rows;
  for (const Vec2 direction : {axis, left_of(axis)}) {
    rows.push_back({Measured::Of::position, direction, dot(direction, place),
                    sigma_along(c, direction) + (is_box ? 1.5 : 0)});
  }
  return rows;
}

std::unique_ptr<SensorModule> make_radar_module(const SensorInfo& info, const ModuleOptions& options) {
  return std::make_unique<RadarModule>(info, options);
}

std::unique_ptr<SensorModule> make_fixed_beam_module(const SensorInfo& info, const ModuleOptions& options) {
  return std::make_unique<FixedBeamModule>(info, options);
}

}  // namespace trackbench::trackers::fusion
