#pragma once

#include "association/belief_propagation.hpp"
#include "association/extended_target.hpp"

namespace trackbench::trackers {

inline constexpr double point_clutter =
    3e-4;  ///< False detections per square metre, where a rig does not say.
inline constexpr double point_gate_margin =
    0.5;                                      ///< A point has no outline to widen its gate; in deviations.
inline constexpr double doppler_sigma = 0.5;  ///< Of a radar's speed, with wheels and limbs in it, m/s.

/// Joint probabilistic data association of point observations.
class Jpda {
 public:
  /// `sources` run parallel to `predictions`. `clutter` is per square metre.
  Jpda(std::span<const Estimate> predictions, std::span<const Source> sources,
       std::span<const Observation> observations, double gate, double clutter);

  [[nodiscard]] double detected(int track) const { return marginals_.detected[track]; }
  /// The chance that an observation came from no track.
  [[nodiscard]] double unexplained(int observation) const { return 1 - explained_[observation]; }
  /// Corrects a target by all its observations, each by its chance. Returns false if it was most likely
  /// missed.
  bool update(ExtendedTarget& target, int track, Time time) const;

 private:
  std::span<const Observation> observations_;
  std::vector<Candidate> candidates_;  ///< By ascending row.
  Marginals marginals_;
  std::vector<double> explained_;
};

}  // namespace trackbench::trackers
