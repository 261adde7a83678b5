#include "arx/features.hpp"
#include "arx/filter.hpp"
#include "association/target.hpp"
#include "perception/dbscan.hpp"
#include "perception/front_end.hpp"
#include "perception/grid_background.hpp"
#include "registry.hpp"

namespace trackbench::trackers {
namespace {

constexpr double paper_rate = 37.5;  // Frame counts are for this rate, and scale with the rig's.

/// Gou's tracker: feature points on classified segments, moved by an identified ARX model.
class ArxTracker final : public Tracker {
 public:
  struct Options {
    double cell_size = 0.4;
    int static_after = 40;
    double cluster_radius = 0.7;
    int min_points = 2;
    std::string model = "arx3";
    int identify_every = 20;
    int window = 50;
    double largest_pole = 1.02;
    double pedestrian_speed = 3;
    double vehicle_speed = 45;
    int add_after = 5;
    int delete_after = 110;
    double moved_distance = 0.4;
    bool protect_tracks = true;
    bool verify_motion = true;
    MotionEvidenceOptions motion;

    void describe(OptionVisitor& option) {
      option("cell_size", cell_size, between(0.01, 100),
             "Grid pitch, m. Finer cells keep walkers near walls but settle later.");
      option("static_after", static_after, between(1, 1e6), "Net hits before a cell counts as background.");
      option("cluster_radius", cluster_radius, positive, "DBSCAN's neighbourhood, m.");
      option("min_points", min_points, at_least(1), "DBSCAN's density.");
      option("model", model, {"arx3", "arx2", "constant-velocity"}, "The motion model.");
      option("identify_every", identify_every, between(1, 1e6), "Frames between identifications.");
      option("window", window, between(8, 1e5), "Frames that an identification looks back on.");
      option("largest_pole", largest_pole, at_least(1.0001),
             "Addition: a less stable fit gives way to a lower order.");
      option("pedestrian_speed", pedestrian_speed, positive, "Speed gate, m/s.");
      option("vehicle_speed", vehicle_speed, positive, "Speed gate, m/s.");
      option("add_after", add_after, between(1, 1e6), "Frames until a new object is normal.");
      option("delete_after", delete_after, between(1, 1e4), "Frames until a missing object is deleted.");
      option("moved_distance", moved_distance, non_negative,
             "An object within this of its start is stationary, m.");
      option("protect_tracks", protect_tracks, "Addition: objects that have moved never become background.");
      option("verify_motion", verify_motion,
             "Addition: report only objects whose motion the free space confirms.");
      option.group("motion", motion);
    }
  };

  static bool supports(const Rig& rig) { return rig.has(SensorKind::lidar); }

  ArxTracker(const Rig& rig, const Options& options, std::uint64_t /*seed*/)
      : options_(options), front_end_(rig, options.motion) {
    for (const SensorInfo& sensor : rig.sensors)
      grids_.emplace_back(options.cell_size, frames(options.static_after, sensor, 2));
  }

  void process(const Measurement& measurement) override {
    if (!std::holds_alternative<LidarScan>(measurement.data)) return;
    const SensorInfo& sensor = front_end_.sensor(measurement);
    PlanarScan scan = front_end_.labelled_scan(measurement);
    std::vector<Shape> shapes = classify(scan, foreground(scan, measurement));
    predict(scan.time);
    for (Object& object : objects_) associate(object, shapes, scan, sensor);
    for (const Shape& shape : shapes) add(shape, scan.time, sensor);
    if (!sensor.platform) grids_[measurement.sensor].learn(scan);
    front_end_.remember(measurement, std::move(scan));
  }

  std::vector<Track> tracks(Time time) override {
    std::vector<Track> result;
    for (const Object& object : objects_) {
      if (object.id == 0 || object.absence > 0.25 || to_seconds(time - object.last_in_view) > 0.6) continue;
      const Estimate estimate = object.at(time);
      Track& track = result.emplace_back(
          Track{{object.id, estimate.position, estimate.velocity}, {}, estimate.position_covariance});
      track.object_class = object.outline.vehicle() ? ObjectClass::car : ObjectClass::pedestrian;
      track.state =
          std::array{"adding", "normal", "missing", "stationary"}.at(static_cast<std::size_t>(object.state));
      if (!object.outline.vehicle()) continue;
      const Vec2 heading = unrotate(estimate.velocity, object.outline.axis());
      const bool along = std::abs(heading.x) >= std::abs(heading.y);
      track.yaw = angle_of(rotate(along ? Vec2{heading.x, 0} : Vec2{0, heading.y}, object.outline.axis()));
      track.length = along ? object.outline.size().x : object.outline.size().y;
      track.width = along ? object.outline.size().y : object.outline.size().x;
    }
    return result;
  }

 private:
  enum class State : std::uint8_t { adding, normal, missing, stationary };
  struct Object {
    ArxFilter filter;
    Outline outline;
    Vec2 start;
    Time time, last_seen, last_in_view;
    State state = State::adding;
    int matches = 1;
    std::int64_t id = 0;  ///< Given once it has moved.
    double absence = 0;
    Trail trail;

    [[nodiscard]] Estimate at(Time when) const { return filter.estimate().shifted(to_seconds(when - time)); }
  };

  static int frames(int at_paper_rate, const SensorInfo& sensor, int least) {
    return std::max(least, static_cast<int>(std::lround(at_paper_rate / (paper_rate * period_of(sensor)))));
  }

  /// A fixed scanner has the paper's grid; a moving one, the shared comparison of scans.
  std::vector<int> foreground(const PlanarScan& scan, const Measurement& measurement) const {
    PlanarScan judged = scan;
    if (!front_end_.sensor(measurement).platform) {
      for (ScanPoint& point : judged.points) point.evidence = Evidence::none;
      grids_[measurement.sensor].label(judged);
    }
    std::vector<int> kept;
    for (int i = 0; i < std::ssize(judged.points); ++i) {
      if (judged.points[i].evidence != Evidence::background) kept.push_back(i);
    }
    return kept;
  }

  [[nodiscard]] std::vector<Shape> classify(const PlanarScan& scan, const std::vector<int>& points) const {
    std::vector<Shape> shapes;
    for (Segment& segment : group_by_label(
             scan, points, dbscan(positions(scan, points), options_.cluster_radius, options_.min_points))) {
      shapes.emplace_back(scan, std::move(segment));
    }
    return shapes;
  }

  void predict(Time now) {
    std::erase_if(objects_, [&](const Object& object) {
      const double unseen = to_seconds(now - object.last_seen);
      const double patience = object.id == 0 ? 0.15 : options_.delete_after / paper_rate;
      return unseen > std::max(patience, 2.5 * front_end_.slowest_period()) || unseen < -10 ||
             object.absence > 1;
    });
    for (Object& object : objects_) {
      if (now > object.time) object.filter.predict(to_seconds(now - std::exchange(object.time, now)));
    }
  }

  /// Objects are in order of age, so the oldest chooses first.
  void associate(Object& object, std::vector<Shape>& shapes, PlanarScan& scan, const SensorInfo& sensor) {
    const Estimate predicted = object.at(scan.time);
    const double unseen = std::max(period_of(sensor), to_seconds(scan.time - object.last_seen));
    const bool fast = object.outline.vehicle() || object.state == State::adding ||
                      norm(predicted.velocity) > options_.pedestrian_speed;
    const double slack = object.outline.vehicle() ? 1.2 : 0.5;
    const double speed_gate = slack + unseen * (fast ? options_.vehicle_speed : options_.pedestrian_speed);
    auto best = shapes.end();
    double least = 16;
    for (auto shape = shapes.begin(); shape != shapes.end(); ++shape) {
      const Vec2 residual = object.outline.centre_from(*shape, predicted.position) - predicted.position;
      const bool strays = object.state == State::missing && shape->segment.is_background();
      if (norm(residual) > std::min(speed_gate, slack + 0.5 * shape->segment.extent + 1.5 * unseen +
                                                    (object.id == 0 ? 5 : 0)) ||
          strays)
        continue;
      // Few points make a poor match, so that a vehicle does not settle for one of its own fragments.
      const double distance = mahalanobis2(residual, predicted.position_covariance +
                                                         isotropic(slack / 3 + 0.1 * shape->segment.extent)) +
                              (object.outline.vehicle() != shape->vehicle ? 4 : 0);
      if (distance < least) best = shape;
      least = std::min(least, distance);
    }
    if (best == shapes.end())
      return miss(object, scan.look(predicted.position, 0.2, 0.3).sight, scan.time, sensor);
    correct(object, *best, predicted, scan, sensor);
    shapes.erase(best);
    // What else lies within a vehicle's outline is that vehicle, cut up by an occluder or by dark paint.
    const Vec2 centre = object.at(scan.time).position;
    const Vec2 reach = object.outline.size() / 2 + Vec2{0.6, 0.6};
    const bool speeding = norm(predicted.velocity) > options_.pedestrian_speed;
    std::erase_if(shapes, [&](const Shape& other) {
      if (object.id == 0) return false;
      const Vec2 offset = unrotate(other.segment.centroid - centre, object.outline.axis());
      const Vec2 in_lane = unrotate(other.segment.centroid - centre,
                                    predicted.velocity / std::max(norm(predicted.velocity), 1e-9));
      return (object.outline.vehicle() && std::abs(offset.x) < reach.x && std::abs(offset.y) < reach.y) ||
             (speeding && std::abs(in_lane.x) < 4.5 && std::abs(in_lane.y) < 1.5);
    });
  }

  static void miss(Object& object, Sight sight, Time now, const SensorInfo& sensor) {
    if (sight == Sight::outside) return;
    object.last_in_view = std::max(object.last_in_view, now);
    if (to_seconds(now - object.last_seen) < 0.9 * period_of(sensor)) return;
    if (is_clear(sight)) object.absence += period_of(sensor) / (sight == Sight::free ? 1 : 3);
    if (object.state == State::adding || object.state == State::missing) return;
    object.state = State::missing;
    object.filter.identify_now();
  }

  void correct(Object& object, const Shape& shape, const Estimate& predicted, PlanarScan& scan,
               const SensorInfo& sensor) {
    const Vec2 before = object.outline.centre_from(shape, predicted.position);
    const bool was_vehicle = object.outline.vehicle();
    object.outline.learn(shape);
    const Vec2 centre = object.outline.centre_from(shape, predicted.position);
    const Vec2 moved = centre - (was_vehicle == object.outline.vehicle() ? before : predicted.position);
    object.filter.move_by(moved);
    object.start += moved;
    object.filter.correct(centre + to_seconds(object.time - scan.time) * predicted.velocity,
                          isotropic(shape.vehicle ? 0.15 : 0.1));
    object.last_seen = object.last_in_view = std::max(object.last_seen, scan.time);
    object.absence = 0;

    const Estimate now = object.filter.estimate();
    const bool proven =
        !options_.verify_motion || object.trail.verify(scan, shape.segment, norm(now.velocity));
    if (++object.matches <= frames(options_.add_after, sensor, 2)) return;
    if (object.id == 0 && proven && norm(now.position - object.start) > options_.moved_distance)
      object.id = ++last_id_;
    object.state = object.id == 0 || norm(now.velocity) < 0.2 ? State::stationary : State::normal;
    if (!options_.protect_tracks || object.id == 0 || shape.segment.is_background()) return;
    for (const int point : shape.segment.points) scan.points[point].moving = true;
  }

  void add(const Shape& shape, Time time, const SensorInfo& sensor) {
    if (sensor.platform && !shape.segment.shows_motion()) return;
    Outline outline;
    outline.learn(shape);
    const Vec2 centre = outline.centre_from(shape, shape.segment.centroid);
    const ArxFilterSettings settings{options_.model == "arx3"   ? 3
                                     : options_.model == "arx2" ? 2
                                                                : 0,
                                     frames(options_.identify_every, sensor, 8),
                                     frames(options_.window, sensor, 14), period_of(sensor),
                                     options_.largest_pole};
    objects_.push_back(
        {{first_estimate(centre, isotropic(0.15)), settings}, outline, centre, time, time, time});
  }

  Options options_;
  FrontEnd front_end_;
  std::vector<GridBackground> grids_;
  std::vector<Object> objects_;
  std::int64_t last_id_ = 0;
};

}  // namespace

TrackerType arx_type() {
  return tracker_type<Anchored<ArxTracker>>("arx",
                                            "Gou's feature points with a motion model identified online");
}

}  // namespace trackbench::trackers
