#pragma once

#include "sick/cola.hpp"
#include "sick/emulator.hpp"

namespace trackbench::sick {

/// Without a dialect, it answers each request in that request's.
std::unique_ptr<Device> make_cola_device(std::optional<cola::Dialect> dialect, const SensorInfo& sensor,
                                         const LidarScan& pattern);
std::unique_ptr<Device> make_lms2xx_device(const SensorInfo& sensor, const LidarScan& pattern);

/// Devices send their beams counter-clockwise, whichever way the simulated mirror turns.
inline int beam_from_right(const LidarScan& scan, int place) {
  return scan.angle_step < 0 ? scan.beams - 1 - place : place;
}

}  // namespace trackbench::sick
