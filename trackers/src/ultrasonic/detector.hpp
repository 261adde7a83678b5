#pragma once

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
  /// An estimate that moves by more than `longest_jump` metres in a cycle is of something else.
  VehicleDetector(const VehicleDetectorOptions& options, double longest_jump)
      : options_(options), longest_jump_(longest_jump) {}

  void update(double dt, const SideFilter& filter, bool heard, double host_speed);

  /// In the host's frame.
  [[nodiscard]] const std::optional<Estimate>& vehicle() const { return vehicle_; }

 private:
  VehicleDetectorOptions options_;
  double longest_jump_;
  Vec2 candidate_;  ///< What the evidence is for.
  std::optional<Estimate> vehicle_;
  double evidence_ = 0;
  double coasted_ = 0;
};

}  // namespace trackbench::trackers
