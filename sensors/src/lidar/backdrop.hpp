#pragma once

#include "lidar/options.hpp"
#include "rig/sensor.hpp"

namespace trackbench::sensors {

/// Repeats what a real lidar or pose sensor recorded, with the scene cast into the scans by the model `beam`.
/// There must be a measurement, and they must outlive the sensor.
std::unique_ptr<Sensor> make_backdrop_sensor(const std::vector<Measurement>& recorded, const SensorInfo& info,
                                             LidarOptions beam, bool ideal);

/// That of the latest measurement.
Motion recorded_motion_at(const std::vector<Measurement>& recorded, Time time);

}  // namespace trackbench::sensors
