#pragma once

#include <algorithm>
#include <optional>

#include "trackbench/core/time.hpp"

namespace trackbench::sick {

/// Monotonic, and counted from 1970 as the system's clock was at the first call.
inline Time host_time() {
  static const Time offset = std::chrono::system_clock::now().time_since_epoch() -
                             std::chrono::steady_clock::now().time_since_epoch();
  return std::chrono::steady_clock::now().time_since_epoch() + offset;
}

/// Maps a device's clock to the host's. Delays only ever add, so the offset is the least one seen. It may
/// creep upwards, to follow a device whose clock runs slow.
class ClockMap {
 public:
  /// `latest` is the last instant at which the scan can have begun. `continues` is false after a restart.
  Time map(Time device, Time latest, bool continues) {
    constexpr double most_drift = 2e-4;
    if (offset_ && continues) {
      offset_ = std::min(latest - device,
                         *offset_ + from_seconds(most_drift * std::abs(to_seconds(device - device_))));
    } else {
      offset_ = latest - device;
    }
    device_ = device;
    return device + *offset_;
  }

 private:
  std::optional<Time> offset_;
  Time device_{};
};

}  // namespace trackbench::sick
