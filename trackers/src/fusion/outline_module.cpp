#include "fusion/modules.hpp"

namespace trackbench::trackers::fusion {
namespace {

class OutlineModule final : public SensorModule {
 public:
  explicit OutlineModule(ModuleSetup setup) : setup_(std::move(setup)), period_(period_of(setup_.info)) {}

  [[nodiscard]] bool supports(Model /*model*/) const override { return true; }

  std::vector<Report> interpret(const Measurement& measurement,
                                std::span<const Forecast> predictions) override {
    constexpr double gate = 3.5;  // Deviations.
    PlanarScan scan = setup_.front_end->labelled_scan(measurement);
    std::vector<Claimant> claimants;
    claimants.reserve(predictions.size());
    for (const Forecast& prediction : predictions) {
      Footprint& footprint = prediction.outline->footprint;
      if (!footprint.body.is_measured()) {
        footprint.body = Body(period_);
        footprint.body.expect(setup_.options.box, prediction.estimate);
      }
      claimants.push_back(footprint.claimant(prediction.estimate, prediction.career, period_));
    }
    Claims claims = claim_points(scan, find_segments(scan, {}), claimants, gate);

    std::vector<Report> reports;
    for (int i = 0; i < std::ssize(predictions); ++i) {
      const Claim& claim = claims.by_track[i];
      reports.push_back(claim.points.empty() ? Report{.missed = sight_of_outline(scan, claimants[i])}
                                             : report_claim(scan, claim, predictions[i]));
      reports.back().hypothesis = i;
    }
    for (const Segment& segment : pair_legs(scan, std::move(claims.unclaimed), {})) {
      if (!segment.shows_motion() || !rises_enough(setup_, measurement, scan, segment)) continue;
      Footprint footprint{Body(period_)};
      const Estimate first = footprint.begin(scan, segment);
      reports.push_back({.proposals = {{Model::point, first.position, std::sqrt(first.position_covariance.xx),
                                        0, first.velocity_covariance}},
                         .footprint = footprint});
    }
    setup_.front_end->remember(measurement, std::move(scan));
    return reports;
  }

 private:
  Report report_claim(PlanarScan& scan, const Claim& claim, const Forecast& prediction) const {
    constexpr double yaw_sigma = 0.04, end_sigma = 0.15;  // rad, m
    constexpr double shortest_side = 1.2;                 // That shows a yaw, m.
    constexpr double other_reading = 0.5;  // A yaw this far from the hypothesis's is another box, rad.
    auto& [footprint, trail] = *prediction.outline;
    const Body::Fix fix = footprint.locate(claim, prediction.estimate, scan, prediction.career, period_);
    const Body& body = footprint.body;
    Report report{.moved = fix.moved};
    for (const Vec2 direction : {body.axis(), left_of(body.axis())})
      report.observation.push_back(
          {Measured::Of::position, direction, dot(direction, fix.centre), sigma_along(fix.noise, direction)});

    const double yaw = angle_of(body.axis());
    const bool as_box =
        body.is_box() && body.has_heading() && scan.points[claim.points[0]].range < setup_.options.box_range;
    const bool fits = as_box ? prediction.model == Model::box &&
                                   std::abs(std::remainder(yaw - prediction.yaw, pi)) < other_reading
                             : prediction.model == Model::point;
    if (!fits) {
      report.proposals = {
          {as_box ? Model::box : Model::point, prediction.estimate.position + fix.moved, fix.sigma, yaw}};
    } else if (as_box && claim.surface > shortest_side) {
      report.observation.push_back({Measured::Of::yaw, {}, yaw, yaw_sigma + end_sigma / claim.surface});
    }

    using Says = MovementObservation::Says;
    const Segment segment(scan, claim.points);
    if (trail.verify(scan, segment, norm(prediction.estimate.velocity))) {
      report.movement.says = Says::moving;
    } else if (!prediction.observed_moving || segment.background > segment.firm) {
      report.movement.says = Says::not_moving;
    }
    for (const int point : claim.points) scan.points[point].moving = prediction.observed_moving;
    return report;
  }

  ModuleSetup setup_;
  double period_;
};

}  // namespace

std::unique_ptr<SensorModule> make_outline_module(const ModuleSetup& setup) {
  return std::make_unique<OutlineModule>(setup);
}

}  // namespace trackbench::trackers::fusion
