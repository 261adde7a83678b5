#include "anchored.hpp"
#include "association/target.hpp"
#include "detectors/fusion.hpp"
#include "detectors/laser.hpp"
#include "detectors/model_file.hpp"
#include "multiclass/two_models.hpp"
#include "perception/front_end.hpp"
#include "registry.hpp"

namespace trackbench::trackers {
namespace {

using detectors::ClassFilter;
using detectors::LaserDetection;

struct ClassifiedTarget : Target<TwoModels> {
  ClassFilter classes;
  std::vector<Vec2> outline;  ///< Its latest returns, counted from its position.
  int took = -1;

  [[nodiscard]] detectors::Kind kind() const {
    const auto& probabilities = classes.probabilities();
    return probabilities[detectors::car] > probabilities[detectors::pedestrian] ? detectors::car
                                                                                : detectors::pedestrian;
  }
};

/// The returns lie on the near side, so a car's centre is behind them: far behind if only an end is seen.
Observation observation_of(const PlanarScan& scan, Segment segment, detectors::Kind kind) {
  const Vec2 sight = segment.centroid - scan.sensor.pose.position;
  const bool car = kind == detectors::car;
  const double depth = car ? std::clamp(2.9 - 0.45 * segment.extent, 0.9, 2.0) : 0.07;
  return {segment.centroid + depth * unit_vector(angle_of(sight)),
          isotropic((car ? 0.45 : 0.13) + 0.3 * scan.spacing(norm(sight))), segment.shows_motion(),
          segment.is_background(), std::move(segment.points)};
}

/// Two objects cannot be in one place. A car's end, seen at a grazing angle, parts from its side and looks
/// like legs.
void drop_parts_of_cars(std::vector<ClassifiedTarget>& targets, Time time) {
  constexpr Vec2 half_body{2.9, 1.0};  // m: a car of 4.6 x 1.8, and the error of its centre.
  constexpr double heading_speed = 2;  // m/s: from this on, the velocity tells how a car lies.
  for (std::size_t i = 0; i < targets.size(); ++i) {
    const Estimate car = targets[i].at(time);
    const double speed = norm(car.velocity);
    if (targets[i].kind() != detectors::car || !targets[i].life.confirmed() || targets[i].took < 0 ||
        speed < heading_speed)
      continue;
    const auto is_part = [&](const ClassifiedTarget& younger) {
      const Vec2 offset = unrotate(younger.at(time).position - car.position, car.velocity / speed);
      return std::abs(offset.x) < half_body.x && std::abs(offset.y) < half_body.y;
    };
    targets.erase(
        std::remove_if(targets.begin() + static_cast<std::ptrdiff_t>(i) + 1, targets.end(), is_part),
        targets.end());
  }
}

/// Spinello, Triebel and Siegwart: the laser finds and classifies objects, and cameras give a second opinion.
class Multiclass final : public Tracker {
 public:
  struct Options {
    std::string laser_file = "laser";
    std::string camera_file = "camera";
    bool use_cameras = true;
    double min_probability = 0.3;
    double acceleration_noise = 3;
    double diffusion = 0.3;
    double gate = 4;
    detectors::LaserOptions laser;
    detectors::CameraOptions camera;
    detectors::FusionOptions fusion;
    MotionEvidenceOptions motion;
    LifecycleOptions lifecycle{.max_coast = 2};

    void describe(OptionVisitor& option) {
      option("laser_file", laser_file, {}, "A model from \"train laser\", or the bundled one.");
      option("camera_file", camera_file, {}, "A model from \"train camera\", or the bundled one.");
      option("use_cameras", use_cameras, "If false, it runs on the laser alone.");
      option("min_probability", min_probability, fraction,
             "Of being a pedestrian or a car, for a track to be reported.");
      option("acceleration_noise", acceleration_noise, positive, "Constant-velocity model, m2/s3.");
      option("diffusion", diffusion, positive, "Brownian model: growth of position variance, m2/s.");
      option("gate", gate, positive, "Largest Mahalanobis distance of a match.");
      option.group("laser", laser);
      option.group("camera", camera);
      option.group("fusion", fusion);
      option.group("motion", motion);
      option.group("lifecycle", lifecycle);
      // A bad file is a fault in the settings, to be named before any run starts.
      if (laser_file != "laser") detectors::load_laser_model(laser_file);
      if (camera_file != "camera") detectors::load_camera_model(camera_file);
    }
  };

  static bool supports(const Rig& rig) { return rig.has(SensorKind::lidar); }

  Multiclass(const Rig& rig, const Options& options, std::uint64_t /*seed*/)
      : options_(options),
        front_end_(rig, options.motion),
        laser_(detectors::load_laser_model(options.laser_file)) {
    if (options.use_cameras && rig.has(SensorKind::camera))
      camera_ = detectors::load_camera_model(options.camera_file);
  }

  void process(const Measurement& measurement) override {
    if (const auto* scan = std::get_if<LidarScan>(&measurement.data)) follow(measurement, *scan);
    if (const auto* image = std::get_if<Image>(&measurement.data);
        image != nullptr && camera_ && image->focal_length > 0)
      look(measurement, *image);
  }

  std::vector<Track> tracks(Time time) override {
    std::vector<Track> result;
    for (const ClassifiedTarget& target : targets_) {
      const double probability = 1 - target.classes.probabilities()[detectors::background];
      if (!target.life.reported(time) || probability < options_.min_probability) continue;
      Track& track = result.emplace_back(target.life.to_track(target.at(time), time));
      track.object_class = class_of(target.kind());
      track.score = probability * track.score.value_or(1);
      track.state = target.filter.brownian_share() > 0.5 ? "brownian" : "linear";
    }
    return result;
  }

 private:
  void follow(const Measurement& measurement, const LidarScan& raw) {
    const Time time = measurement.time;
    const SensorInfo& info = front_end_.sensor(measurement);
    advance(targets_, time, front_end_.slowest_period());
    PlanarScan scan = front_end_.labelled_scan(measurement);
    std::vector<detectors::ByKind<double>> classes;
    const std::vector<Observation> observations =
        locate(laser_.detect(raw, info, measurement.sensor_motion.tilt, options_.laser), raw, scan, classes);
    const auto start = [&](const Observation& first) {
      const auto index = static_cast<int>(&first - observations.data());
      return ClassifiedTarget{{{first_estimate(first.position, first.covariance), options_.acceleration_noise,
                                options_.diffusion},
                               {options_.lifecycle, time, first.position},
                               time},
                              ClassFilter(classes[index]),
                              {},
                              index};
    };
    const auto sight_of = [&](Vec2 place) { return scan.look(place, 0.2, 0.3).sight; };
    for (const int followed : update_from_points(targets_, observations, time, period_of(info), options_.gate,
                                                 &scan, sight_of, start)) {
      for (const int point : observations[followed].points) scan.points[point].moving = true;
    }
    drop_parts_of_cars(targets_, time);
    for (ClassifiedTarget& target : targets_) {
      target.life.number(last_id_);
      target.classes.predict(period_of(info));
      const int took = std::exchange(target.took, -1);
      if (took < 0) continue;
      if (target.life.born() != time)
        target.classes.correct(classes[took],
                               ClassFilter::laser_variance * std::max(1.0, 0.4 / period_of(info)));
      const Estimate estimate = target.at(time);
      target.outline = positions(scan, observations[took].points, estimate.velocity);
      for (Vec2& point : target.outline) point -= estimate.position;
    }
    front_end_.remember(measurement, std::move(scan));
  }

  /// Finds each detection's returns in the planar scan, which knows whether they move. Where two detections
  /// share most of their returns, the likelier stands for both.
  static std::vector<Observation> locate(std::vector<LaserDetection> detections, const LidarScan& raw,
                                         const PlanarScan& scan,
                                         std::vector<detectors::ByKind<double>>& classes) {
    std::stable_sort(detections.begin(), detections.end(), [](const auto& a, const auto& b) {
      return a.probabilities[a.kind] > b.probabilities[b.kind];
    });
    std::vector<int> point_at(raw.beams, -1);
    for (int i = 0; i < std::ssize(scan.points); ++i)
      point_at[raw.angle_step < 0 ? raw.beams - 1 - scan.points[i].beam : scan.points[i].beam] = i;
    std::vector<Observation> observations;
    for (const LaserDetection& detection : detections) {
      std::vector<int> members;
      for (std::size_t i = 0; i < detection.beams.size(); ++i) {
        int& point = point_at[detection.beams[i]];
        if (point >= 0 && std::abs(scan.points[point].range - norm(detection.points[i])) < 0.5)
          members.push_back(std::exchange(point, -1));
      }
      if (2 * std::ssize(members) * raw.layers <= std::ssize(detection.beams)) continue;
      std::sort(members.begin(), members.end());
      observations.push_back(observation_of(scan, {scan, std::move(members)}, detection.kind));
      classes.push_back(detection.probabilities);
    }
    return observations;
  }

  void look(const Measurement& measurement, const Image& image) {
    const Motion& camera = measurement.sensor_motion;
    const auto projection = detectors::Projection::pinhole(
        image, camera.pose, front_end_.sensor(measurement).height, camera.tilt);
    for (ClassifiedTarget& target : targets_) {
      if (!target.life.confirmed() || target.life.unseen(measurement.time) > 2 * front_end_.slowest_period())
        continue;
      std::vector<Vec2> points = target.outline;
      for (Vec2& point : points) point += target.at(measurement.time).position;
      if (const auto verdict = ask_camera(*camera_, image, projection, target.kind(), points, options_.camera,
                                          options_.fusion))
        target.classes.correct(verdict->probabilities, ClassFilter::camera_variance);
    }
  }

  Options options_;
  FrontEnd front_end_;
  detectors::LaserModel laser_;
  std::optional<detectors::CameraModel> camera_;
  std::vector<ClassifiedTarget> targets_;
  std::int64_t last_id_ = 0;
};

}  // namespace

TrackerType multiclass_type() {
  return tracker_type<Anchored<Multiclass>>(
      "multiclass",
      "Pedestrians and cars by a boosted CRF on laser and a shape model on images (Spinello et al.)");
}

}  // namespace trackbench::trackers
