#include <algorithm>

#include "core/blind_spot.hpp"
#include "core/motion.hpp"
#include "registry.hpp"
#include "ultrasonic/detector.hpp"

namespace trackbench::trackers {
namespace {

/// Koehler, Connette and Verl's blind-spot tracker: a particle filter and a detector for each side of the
/// host.
class UltrasonicPf final : public Tracker {
 public:
  struct Options {
    SideFilterOptions filter;
    VehicleDetectorOptions detector;

    void describe(OptionVisitor& option) {
      option.group("filter", filter);
      option.group("detector", detector);
    }
  };

  static bool supports(const Rig& rig) { return host_of(rig).has_value(); }

  UltrasonicPf(const Rig& rig, const Options& options, std::uint64_t seed)
      : rig_(rig),
        options_(options),
        platform_(host_of(rig).value()),
        zone_(rig.platforms[platform_]),
        random_(seed, "particles") {
    for (const double sign : {1.0, -1.0})
      sides_.push_back({sign, {options.filter, zone_.inner}, VehicleDetector(options.detector)});
  }

  /// Readings are gathered into cycles, which may arrive out of order.
  void process(const Measurement& measurement) override {
    const SensorInfo& sensor = rig_.sensors.at(measurement.sensor);
    if (!std::holds_alternative<UltrasonicReading>(measurement.data) || sensor.platform != platform_) return;
    const auto same_sensor = [&](const Measurement& other) { return other.sensor == measurement.sensor; };
    if (std::any_of(cycle_.begin(), cycle_.end(), same_sensor)) update();
    if (started_ && measurement.time <= time_ - std::chrono::milliseconds(100) &&
        time_ - measurement.time < std::chrono::seconds(10)) {
      ++dropped_;
    } else {
      cycle_.push_back(measurement);
    }
  }

  std::vector<Track> tracks(Time time) override {
    if (!cycle_.empty()) update();
    const double ahead = to_seconds(time - time_);
    const Motion host = extrapolate(host_, ahead);
    const Vec2 axis = unit_vector(host.pose.yaw);
    std::vector<Track> result;
    for (const Side& side : sides_) {
      if (!side.detector.vehicle() || std::abs(ahead) > 1) continue;
      Estimate e = side.detector.vehicle()->shifted(ahead);
      e.position.y *= side.sign;
      e.velocity.y *= side.sign;
      e.position_covariance.xy *= side.sign;
      result.push_back({{side.id, host.pose * e.position, host.velocity + rotate(e.velocity, axis),
                         host.pose.yaw, options_.filter.length, options_.filter.width},
                        {},
                        turned(e.position_covariance, axis)});
    }
    return result;
  }

  std::optional<BlindSpots> warnings(Time time) override {
    // The rectangle is moved ahead a little, to warn sooner of what comes from behind.
    const auto warns = [&](const Side& side) {
      const auto& vehicle = side.detector.vehicle();
      return vehicle && zone_.touches(vehicle->shifted(to_seconds(time - time_)).position + Vec2{0.3, 0},
                                      options_.filter.length, options_.filter.width);
    };
    return BlindSpots{warns(sides_[0]), warns(sides_[1])};
  }

  [[nodiscard]] int dropped() const override { return dropped_; }

 private:
  struct Side {
    double sign;
    SideFilter filter;
    VehicleDetector detector;
    std::int64_t id = 0;
  };

  static std::optional<int> host_of(const Rig& rig) {
    for (const SensorInfo& sensor : rig.sensors) {
      if (sensor.kind == SensorKind::ultrasonic && sensor.platform) return sensor.platform;
    }
    return std::nullopt;
  }

  [[nodiscard]] std::vector<Echo> echoes_of(const Side& side) const {
    std::vector<Echo> echoes;
    for (const Measurement& measurement : cycle_) {
      const SensorInfo& sensor = rig_.sensors[measurement.sensor];
      if (side.sign * std::sin(sensor.mount.yaw) < 0.1) continue;
      const auto mirrored = [&](Vec2 v) { return Vec2{v.x, side.sign * v.y}; };
      echoes.push_back(
          {{{mirrored(sensor.mount.position), side.sign * sensor.mount.yaw}, sensor.field_of_view},
           mirrored(rig_.sensors[sensor.transmitter.value_or(measurement.sensor)].mount.position),
           sensor.max_range,
           std::get<UltrasonicReading>(measurement.data).range,
           measurement.sensor});
    }
    return echoes;
  }

  void update() {
    const Measurement& newest = *std::max_element(
        cycle_.begin(), cycle_.end(), [](const auto& a, const auto& b) { return a.time < b.time; });
    const double step = started_ ? to_seconds(newest.time - time_) : 0;
    const double dt = step < -1 ? 1e3 : std::max(0.0, step);
    if (step >= 0 || step < -1) {
      host_ = motion_at_mount(newest.sensor_motion, inverse(rig_.sensors[newest.sensor].mount));
      time_ = newest.time;
      started_ = true;
    }
    const double speed = dot(host_.velocity, unit_vector(host_.pose.yaw));
    for (Side& side : sides_) {
      const auto echoes = echoes_of(side);
      const auto before = side.detector.vehicle();
      side.filter.update(dt, echoes, speed, random_);
      side.detector.update(dt, side.filter, echoes, speed);
      const auto& now = side.detector.vehicle();

      if (now && (!before || norm(now->position - before->position) > 1.5 * options_.filter.length))
        side.id = ++last_id_;
    }
    cycle_.clear();
  }

  Rig rig_;
  Options options_;
  int platform_;
  BlindSpotZone zone_;
  RandomStream random_;
  std::vector<Side> sides_;
  std::vector<Measurement> cycle_;
  Motion host_;
  Time time_{};
  bool started_ = false;
  int dropped_ = 0;
  std::int64_t last_id_ = 0;
};

}  // namespace

TrackerType ultrasonic_pf_type() {
  return tracker_type<Anchored<UltrasonicPf>>("ultrasonic-pf",
                                              "Koehler, Connette and Verl's blind-spot particle filter");
}

}  // namespace trackbench::trackers
