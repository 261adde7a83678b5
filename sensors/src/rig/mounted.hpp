#pragma once

#include "rig/sensor.hpp"

namespace trackbench::sensors {

/// The options that every kind of sensor has.
struct CommonOptions {
  double rate = 10;
  double phase = 0;
  double latency = 0;
  double jitter = 0;
  bool ideal = false;
  bool sees_carrier = false;
  double mount_error = 0;
  double mount_error_deg = 0;
  double clock_error = 0;
  double clock_jitter = 0;

  void describe(OptionVisitor& option) {
    option("rate", rate, between(0.01, 1000), "Measurements per second.");
    option("phase", phase, between(0, 1e5), "Time of the first measurement, s.");
    option("latency", latency, between(0, 10), "From a measurement's time to its arrival, s.");
    option("jitter", jitter, between(0, 10), "Further delay, drawn evenly between 0 and this, s.");
    option("ideal", ideal, "No noise, no losses and no skew: geometry alone.");
    option("sees_carrier", sees_carrier,
           "Whether the actor that carries it gives returns and casts shadows.");
    option("mount_error", mount_error, between(0, 10),
           "Deviation of where it really sits from its stated mount, m.");
    option("mount_error_deg", mount_error_deg, between(0, 90), "The same for its heading.");
    option("clock_error", clock_error, between(0, 1),
           "Deviation of its clock's offset from that of the poses, s.");
    option("clock_jitter", clock_jitter, between(0, 1), "Deviation of each stamp from that clock, s.");
  }
};

struct MountedSensor {
  std::unique_ptr<Sensor> model;
  CommonOptions common;
  int carrier = -1;
  Pose2 mount;  ///< Where it really is, without the scenario's origin.
  double height = 0;
  std::vector<std::vector<double>> outages;  ///< Each from, to.
  double clock_offset = 0;                   ///< It measures this much later than it says, s.
  const std::vector<Measurement>* recorded =
      nullptr;  ///< Of a backdrop, which then sets its times and places.

  [[nodiscard]] Time time_of(std::int64_t index) const {
    if (recorded != nullptr) return index < std::ssize(*recorded) ? (*recorded)[index].time : Time::max();
    return from_seconds(common.phase + static_cast<double>(index) / common.rate);
  }
  /// None while its carrier is out of the scene.
  [[nodiscard]] std::optional<Viewpoint> viewpoint(const sim::World& world) const;
};

struct MountedRig {
  Rig rig;
  std::vector<MountedSensor> sensors;  ///< Parallel to rig.sensors.
  Node resolved = Node::array();
};

/// Reads the scenario's sensors and rigs. A carrier without a pose sensor gets the usual one of its kind, or
/// an exact one at 100 Hz.
MountedRig mount_sensors(const sim::Scenario& scenario);

}  // namespace trackbench::sensors
