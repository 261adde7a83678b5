#include <algorithm>

#include "core/blind_spot.hpp"
#include "core/motion.hpp"
#include "registry.hpp"
#include "ultrasonic/detector.hpp"
#include "ultrasonic/roadside.hpp"

namespace trackbench::trackers {
namespace {

constexpr double longest_jump = 1.5;  // An estimate that moves by more lengths is of another vehicle.

/// Koehler, Connette and Verl's blind-spot tracker: a particle filter and a detector for each side of the
/// host.
class UltrasonicPf final : public Tracker {
 public:
  struct Options {
    SideFilterOptions filter;
    VehicleDetectorOptions detector;
    bool subtract_roadside = true;
    double margin = 0.3;
    double hysteresis = 0.5;

    void describe(OptionVisitor& option) {
      option("subtract_roadside", subtract_roadside,
             "Keeps from the filter the echoes of what stands or comes the other way, and lone ones.");
      option("margin", margin, non_negative,
             "A warning begins when a vehicle is this near the zone's ends, m.");
      option("hysteresis", hysteresis, non_negative, "It ends when the vehicle is this much further off, m.");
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
      sides_.push_back({sign,
                        {options.filter, zone_.inner},
                        {options.detector, longest_jump * options.filter.length},
                        Roadside(longest_period())});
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
    return BlindSpots{warns(sides_[0], time), warns(sides_[1], time)};
  }

  [[nodiscard]] int dropped() const override { return dropped_; }

 private:
  struct Side {
    double sign;
    SideFilter filter;
    VehicleDetector detector;
    Roadside roadside;
    std::int64_t id = 0;
    bool warned = false;  ///< After the last cycle.

    [[nodiscard]] Pose2 mirrored(const Pose2& pose) const {
      return {{pose.position.x, sign * pose.position.y}, sign * pose.yaw};
    }
  };

  static std::optional<int> host_of(const Rig& rig) {
    for (const SensorInfo& sensor : rig.sensors) {
      if (sensor.kind == SensorKind::ultrasonic && sensor.platform) return sensor.platform;
    }
    return std::nullopt;
  }

  [[nodiscard]] double longest_period() const {
    double period = 0;
    for (const SensorInfo& sensor : rig_.sensors) {
      if (sensor.kind == SensorKind::ultrasonic && sensor.platform == platform_)
        period = std::max(period, sensor.period);
    }
    return period;
  }

  [[nodiscard]] std::vector<Echo> echoes_of(const Side& side) const {
    std::vector<Echo> echoes;
    for (const Measurement& measurement : cycle_) {
      const SensorInfo& sensor = rig_.sensors[measurement.sensor];
      if (side.sign * std::sin(sensor.mount.yaw) < 0.1) continue;
      echoes.push_back(
          {{side.mirrored(sensor.mount), sensor.field_of_view},
           side.mirrored(rig_.sensors[sensor.transmitter.value_or(measurement.sensor)].mount).position,
           sensor.max_range,
           std::get<UltrasonicReading>(measurement.data).range,
           measurement.sensor});
    }
    return echoes;
  }

  [[nodiscard]] bool warns(const Side& side, Time time) const {
    const auto& vehicle = side.detector.vehicle();
    const double margin = options_.margin + (side.warned ? options_.hysteresis : 0);
    return vehicle && zone_.touches(vehicle->shifted(to_seconds(time - time_)).position,
                                    options_.filter.length + 2 * margin, options_.filter.width);
  }

  void update_side(Side& side, double dt, const Pose2& moved, double speed) {
    auto echoes = echoes_of(side);
    const auto before = side.detector.vehicle();
    if (options_.subtract_roadside) {
      std::optional<double> flank;
      if (before && dt <= options_.detector.hold) flank = before->position.y - options_.filter.width / 2;
      side.roadside.subtract(echoes, dt, side.mirrored(moved), flank);
    }
    side.filter.update(dt, echoes, speed, random_);
    side.detector.update(dt, side.filter, any_heard(echoes), speed);
    const auto& now = side.detector.vehicle();
    if (now && (!before || norm(now->position - before->position) > longest_jump * options_.filter.length))
      side.id = ++last_id_;
    side.warned = warns(side, time_);
  }

  void update() {
    const Measurement& newest = *std::max_element(
        cycle_.begin(), cycle_.end(), [](const auto& a, const auto& b) { return a.time < b.time; });
    const double step = started_ ? to_seconds(newest.time - time_) : 0;
    const double dt = step < -1 ? 1e3 : std::max(0.0, step);
    const Pose2 earlier = host_.pose;
    if (step >= 0 || step < -1) {
      host_ = motion_at_mount(newest.sensor_motion, inverse(rig_.sensors[newest.sensor].mount));
      time_ = newest.time;
      started_ = true;
    }
    const double speed = dot(host_.velocity, unit_vector(host_.pose.yaw));
    const Pose2 moved = dt > 0 ? inverse(earlier) * host_.pose : Pose2{};
    for (Side& side : sides_) update_side(side, dt, moved, speed);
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
