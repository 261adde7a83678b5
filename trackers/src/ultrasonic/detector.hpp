#pragma once

#include "ultrasonic/side_filter.hpp"

namespace trackbench::trackers {

struct VehicleDetectorOptions {
  double evidence = 2.2;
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

  /// `front_heard` and `rear_heard` say whether the sensors ahead of and behind the host's centre had an
  /// echo.
  void update(double dt, const std::array<SideFilter::Belief, 2>& beliefs, double host_speed,
              bool front_heard, bool rear_heard);

  /// In the host's frame.
  [[nodiscard]] const std::optional<Estimate>& vehicle() const { return vehicle_; }

 private:
  VehicleDetectorOptions options_;
  std::optional<Estimate> vehicle_;
  std::optional<double>
      roadside_;  ///< Sideways position of something that arrived at the speed of the ground.
  double age_ = 0;
  double evidence_ = 0;
  double coasted_ = 0;
  double roadside_unseen_ = 0;
  double front_alone_ = 0;
  double front_silent_ = 1;
  double rear_heard_for_ = 0;
};

}  // namespace trackbench::trackers
