#include "arx/objects.hpp"
#include "perception/dbscan.hpp"
#include "perception/front_end.hpp"
#include "perception/grid_background.hpp"
#include "registry.hpp"

namespace trackbench::trackers {
namespace {

/// Gou's tracker: segments of what is not background, followed by ARX models that are identified online.
class ArxTracker final : public Tracker {
 public:
  using Options = ArxOptions;

  static bool supports(const Rig& rig) { return rig.has(SensorKind::lidar); }

  ArxTracker(const Rig& rig, const Options& options, std::uint64_t /*seed*/)
      : options_(options),
        front_end_(rig, options.motion, options.use_map),
        objects_((options.association == "outlines" && options.verify_motion
                      ? objects_by_outlines
                      : objects_by_feature_points)(options, front_end_.slowest_period())) {
    for (const SensorInfo& sensor : rig.sensors)
      grids_.emplace_back(options.cell_size, Options::frames(options.static_after, period_of(sensor), 2));
  }

  void process(const Measurement& measurement) override {
    if (!std::holds_alternative<LidarScan>(measurement.data)) return;
    const SensorInfo& sensor = front_end_.sensor(measurement);
    PlanarScan scan = front_end_.labelled_scan(measurement);
    const auto [foreground, stationary] = separate(scan, measurement);
    objects_->update(scan, dense_segments(scan, foreground, options_), stationary, sensor);
    if (!options_.protect_tracks) {
      for (ScanPoint& point : scan.points) point.moving = false;
    }
    if (!sensor.platform) grids_[measurement.sensor].learn(scan);
    front_end_.remember(measurement, std::move(scan));
  }

  std::vector<Track> tracks(Time time) override {
    std::vector<Track> result = objects_->tracks(time);
    for (Track& track : result) front_end_.move_to_world(track);
    return result;
  }

 private:
  /// A fixed scanner has the thesis's grid; a moving one, the shared comparison of scans.
  [[nodiscard]] std::pair<std::vector<int>, std::vector<int>> separate(const PlanarScan& scan,
                                                                       const Measurement& measurement) const {
    const bool fixed = !front_end_.sensor(measurement).platform;
    std::vector<int> foreground, stationary;
    for (int i = 0; i < std::ssize(scan.points); ++i) {
      if (fixed ? !grids_[measurement.sensor].is_static(scan, scan.points[i].position)
                : scan.points[i].evidence != Evidence::background) {
        foreground.push_back(i);
      } else if (fixed) {
        stationary.push_back(i);
      }
    }
    return {foreground, stationary};
  }

  Options options_;
  FrontEnd front_end_;
  std::vector<GridBackground> grids_;
  std::unique_ptr<ArxObjects> objects_;
};

}  // namespace

std::vector<Segment> dense_segments(const PlanarScan& scan, std::span<const int> points,
                                    const ArxOptions& options) {
  return group_by_label(scan, points,
                        dbscan(positions(scan, points), options.cluster_radius, options.min_points));
}

TrackerType arx_type() {
  return tracker_type<Anchored<ArxTracker>>("arx",
                                            "Gou's feature points with a motion model identified online");
}

}  // namespace trackbench::trackers
