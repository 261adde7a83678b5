#pragma once

#include <map>

#include "ultrasonic/side_filter.hpp"

namespace trackbench::trackers {

struct VehicleDetectorOptions {
  double evidence = 1.3;
  double max_spread = 0.6;
  double min_speed_share = 0.45;
  double hold = 0.5;

  void describe(OptionVisitor& option) {
    option("evidence", evidence, positive, "Log-weight that must build up before there is a vehicle.");
    option("max_spread", max_spread, positive, "Largest sideways deviation of converged particles, m.");
    option("min_speed_share", min_speed_share, fraction,
           "Slower than this share of the host's speed is parked, oncoming or a barrier.");
    option("hold", hold, non_negative, "A vehicle outlasts its last support by this long, s.");
  }
};

/// Decides from one side's particles whether there is a vehicle: by lasting high weights, convergence and
/// speed.
class VehicleDetector {
 public:
  explicit VehicleDetector(const VehicleDetectorOptions& options) : options_(options) {}

  void update(double dt, const SideFilter& filter, std::span<const Echo> echoes, double host_speed);

  /// In the host's frame.
  [[nodiscard]] const std::optional<Estimate>& vehicle() const { return vehicle_; }

 private:
  /// An unbroken series of echoes.
  struct Run {
    double length = 1e9;   ///< Since it began, s.
    double silence = 1e9;  ///< Since its last echo, s.
    double range = 0;
  };
  enum End : int { rear, front };

  void listen(double dt, std::span<const Echo> echoes);
  void watch_roadside(double dt, double telling_time, double offset);

  VehicleDetectorOptions options_;
  std::map<int, std::array<std::optional<double>, 2>> recent_;  ///< Each sensor's last two readings.
  std::array<Run, 2> runs_;
  std::optional<Estimate> vehicle_;
  std::optional<double> roadside_;  ///< Where a vehicle's centre would be if the roadside were its flank.
  double roadside_unseen_ = 0;
  double age_ = 0;
  double evidence_ = 0;
  double coasted_ = 0;
};

}  // namespace trackbench::trackers
