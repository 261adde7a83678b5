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

  void describe(OptionVisitor& option) {
    option("rate", rate, between(0.01, 1000), "Measurements per second.");
    option("phase", phase, between(0, 1e5), "Time of the first measurement, s.");
    option("latency", latency, between(0, 10), "From a measurement's time to its arrival, s.");
    option("jitter", jitter, between(0, 10), "Further delay, drawn evenly between 0 and this, s.");
    option("ideal", ideal, "No noise, no losses and no skew: geometry alone.");
    option("sees_carrier", sees_carrier,
           "Whether the actor that carries it gives returns and casts shadows.");
  }
};

struct MountedSensor {
  std::unique_ptr<Sensor> model;
  CommonOptions common;
  int carrier = -1;
  Pose2 mount;  ///< Without the scenario's origin.
  double height = 0;
  std::vector<std::vector<double>> outages;  ///< Each from, to.

  [[nodiscard]] Time time_of(std::int64_t index) const {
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

/// Reads the scenario's sensors and rigs. A carrier without a pose sensor gets an exact one at 100 Hz.
MountedRig mount_sensors(const sim::Scenario& scenario);

}  // namespace trackbench::sensors
