#include <algorithm>
#include <array>

#include "fusion/modules.hpp"
#include "perception/box_fit.hpp"
#include "perception/segmentation.hpp"

namespace trackbench::trackers::fusion {
namespace {

constexpr double shortest_edge = 1.2;  // m
constexpr double longest_edge = 20;

/// One way to read an edge target as a box.
struct Interpretation {
  Vec2 centre;
  double yaw;
  Vec2 sigma;     ///< Along and across.
  double misfit;  ///< How badly the edges fit the box's sides, m.
};

/// Where the box may lie along one axis: against each end that is really an end, or else around the middle.
std::vector<CentreFix> placements(const Extent& extent, double size) {
  size = std::max(size, extent.size());
  const bool low_faces = extent.sensor < extent.low;
  const bool high_faces = extent.sensor > extent.high;
  std::vector<CentreFix> fixes;
  if (extent.low_clear && !(high_faces && extent.high_clear))
    fixes.push_back({extent.low + size / 2, 0.12 + 0.3 * *extent.low_clear});
  if (extent.high_clear && !(low_faces && extent.low_clear))
    fixes.push_back({extent.high - size / 2, 0.12 + 0.3 * *extent.high_clear});
  if (fixes.empty()) fixes.push_back({(extent.low + extent.high) / 2, 3});
  return fixes;
}

/// All readings of an edge target (the paper's Fig. 3): either edge may be the long side, and either end a
/// corner.
std::vector<Interpretation> interpret_edges(const PlanarScan& scan, std::span<const Vec2> points, Vec2 box) {
  const double fit = fit_l_shape(points, scan.sensor.pose.position, 0, pi / 4);
  const std::array extents{measure_extent(points, points.front(), unit_vector(fit), scan, {}),
                           measure_extent(points, points.front(), left_of(unit_vector(fit)), scan, {})};
  std::vector<Interpretation> all;
  for (const bool turned : {false, true}) {
    const Vec2 size = turned ? Vec2{box.y, box.x} : box;
    const Vec2 seen{extents[0].size(), extents[1].size()};
    const double misfit = 3 * std::max(0.0, (turned ? seen.x : seen.y) - box.y - 0.4) +
                          0.2 * (seen.x > seen.y ? std::abs(seen.x - size.x) : std::abs(seen.y - size.y));
    for (const CentreFix& x : placements(extents[0], size.x)) {
      for (const CentreFix& y : placements(extents[1], size.y)) {
        all.push_back({points.front() + rotate({x.centre, y.centre}, unit_vector(fit)),
                       fit + (turned ? pi / 2 : 0), turned ? Vec2{y.sigma, x.sigma} : Vec2{x.sigma, y.sigma},
                       misfit});
      }
    }
  }
  return all;
}

class EdgeModule final : public SensorModule {
 public:
  explicit EdgeModule(ModuleSetup setup) : setup_(std::move(setup)), options_(setup_.options) {}

  [[nodiscard]] bool supports(Model /*model*/) const override { return true; }

  std::vector<Report> interpret(const Measurement& measurement,
                                std::span<const Forecast> predictions) override {
    PlanarScan scan = options_.skip_background ? setup_.front_end->labelled_scan(measurement)
                                               : PlanarScan(measurement, setup_.info);
    auto segments = pair_legs(scan, join_fragments(scan, find_segments(scan, {}), 1.2), {});
    std::erase_if(segments, [&](const Segment& s) {
      return s.extent > longest_edge || (s.is_background() && !s.shows_motion()) ||
             !rises_enough(setup_, measurement, scan, s);
    });
    std::vector<Sighting> sightings;
    sightings.reserve(segments.size());
    for (const Segment& s : segments) {
      const double sigma =
          0.12 + 0.1 * std::min(s.extent, 5.0) + 0.4 * scan.spacing(scan.points[s.points[0]].range);
      sightings.push_back({s.centroid, isotropic(sigma), s.radius, s.background > 0 && !s.shows_motion()});
    }
    const auto matches = associate(sightings, predictions);

    std::vector<Report> reports;
    for (std::size_t i = 0; i < segments.size(); ++i) {
      const Segment& segment = segments[i];
      const bool doubtful = options_.skip_background && !segment.shows_motion();
      if (matches[i] == -2 || (matches[i] == -1 && doubtful)) continue;
      const Forecast* prediction = matches[i] >= 0 ? &predictions[matches[i]] : nullptr;
      reports.push_back(report_feature(scan, segment, sightings[i], prediction));
      reports.back().hypothesis = matches[i];
      if (prediction == nullptr) continue;
      const bool unproven = doubtful || segment.firm + segment.receded + segment.weak < 2 || segment.rough;
      if (options_.skip_background &&
          ((!prediction->observed_moving && unproven) || segment.background > segment.firm))
        reports.back().movement.says = MovementObservation::Says::not_moving;
      for (const int point : segment.points)
        scan.points[point].moving =
            prediction->observed_moving && scan.points[point].evidence != Evidence::background;
    }
    if (options_.skip_background) setup_.front_end->remember(measurement, std::move(scan));
    return reports;
  }

 private:
  [[nodiscard]] Report report_feature(const PlanarScan& scan, const Segment& segment,
                                      const Sighting& sighting, const Forecast* prediction) const {
    Report report;
    const Proposal as_point{Model::point, sighting.position, std::sqrt(sighting.covariance.xx)};
    if (prediction == nullptr) return {.proposals = {as_point}};
    const bool is_edge = segment.surface() > shortest_edge && segment.points.size() >= 5 &&
                         scan.points[segment.points[0]].range < options_.box_range;
    if (!is_edge || prediction->model == Model::point)
      report.observation = observe_point(sighting, *prediction);
    if (!is_edge) {
      // A scrap of a box that is close by is a matter of occlusion, and no reason to give the box up.
      const bool scrap = scan.points[segment.points[0]].range < options_.box_range &&
                         norm(prediction->estimate.velocity) > 2.5;
      if (prediction->model == Model::box && !scrap) report = {.proposals = {as_point}};
      return report;
    }

    const Estimate& predicted = prediction->estimate;
    auto readings = interpret_edges(scan, positions(scan, segment.points, predicted.velocity), options_.box);
    const auto off_course = [&](const Interpretation& r) {
      return std::abs(std::remainder(r.yaw - prediction->yaw, pi));
    };
    const bool directed = prediction->model == Model::box ||
                          mahalanobis2(predicted.velocity, predicted.velocity_covariance) > 9;
    const auto cost = [&](const Interpretation& r) {
      return r.misfit + 0.3 * norm(r.centre - predicted.position) + (directed ? 2 * off_course(r) : 0);
    };
    std::stable_sort(readings.begin(), readings.end(),
                     [&](const auto& a, const auto& b) { return cost(a) < cost(b); });
    const Interpretation& best = readings.front();
    const Vec2 axis = unit_vector(best.yaw);
    const Covariance2 spread =
        predicted.position_covariance + covariance_along(axis, best.sigma.x + 0.15, best.sigma.y + 0.15);
    if (prediction->model == Model::box && off_course(best) < 0.5 &&
        mahalanobis2(best.centre - predicted.position, spread) < 16) {
      report.observation = {
          {Measured::Of::position, axis, dot(axis, best.centre), best.sigma.x},
          {Measured::Of::position, left_of(axis), dot(left_of(axis), best.centre), best.sigma.y},
          {Measured::Of::yaw, {}, best.yaw, 0.04 + 0.15 / segment.extent}};
    } else if (directed) {
      for (const Interpretation& r : readings)
        report.proposals.push_back(
            {Model::box, r.centre, std::min(0.5, std::max(r.sigma.x, r.sigma.y)), r.yaw});
    }
    return report;
  }

  ModuleSetup setup_;
  const ModuleOptions& options_;
};

}  // namespace

std::unique_ptr<SensorModule> make_edge_module(const ModuleSetup& setup) {
  return std::make_unique<EdgeModule>(setup);
}

bool rises_enough(const ModuleSetup& setup, const Measurement& measurement, const PlanarScan& planar,
                  const Segment& segment) {
  constexpr double one_object = 2;  // Returns of one bearing within this lie on one object, m.
  if (!is_3d(setup.info)) return true;
  const auto& scan = std::get<LidarScan>(measurement.data);
  const ScanPoint& middle = planar.points[segment.points[segment.points.size() / 2]];
  const int beam = scan.angle_step < 0 ? scan.beams - 1 - middle.beam : middle.beam;
  for (int layer = 0; layer < std::min<int>(scan.layers, static_cast<int>(setup.info.elevations.size()));
       ++layer) {
    const double range = scan.ranges[scan.index(beam, layer)];
    if (std::abs(range - middle.range) < one_object &&
        setup.info.height + range * std::sin(setup.info.elevations[layer]) >= setup.options.min_height)
      return true;
  }
  return false;
}

}  // namespace trackbench::trackers::fusion
