#pragma once

#include "association/lifecycle.hpp"
#include "perception/motion_evidence.hpp"

namespace trackbench::trackers {

struct ParticleOptions {
  int particles = 1000;
  double initial_spread = 25;
  double jump_bias = 0.45;
  double max_length = 13;
  double sigma = 0.18;
  double position_noise = 0.25;
  double speed_noise = 0.8;
  double acceleration_noise = 1;
  double heading_noise = 0.7;
  double cluster_radius = 2.5;

  bool births = true;
  bool resample_per_cluster = true;
  int min_per_cluster = 400;
  bool stable_ids = true;
  bool moving_only = true;
  bool join_fragments = true;
  bool adaptive = true;
  bool footprint = true;
  bool use_map = true;
  MotionEvidenceOptions motion;
  LifecycleOptions lifecycle{.max_coast = 2};

  void describe(OptionVisitor& option) {
    option("particles", particles, between(16, 5e6), "Size of the particle set.");
    option("initial_spread", initial_spread, positive,
           "Without births, the set starts within this of the sensor, m.");
    option("jump_bias", jump_bias, positive,
           "d0 of Eq. 18: the step that ends a segment, beyond beam spacing, m.");
    option("max_length", max_length, positive,
           "Longer segments, and rows of scraps over 0.6 of it, are barriers or verges, m.");
    option("sigma", sigma, positive, "Width of a term of Eq. 16, m.");
    option("position_noise", position_noise, non_negative, "m per root second.");
    option("speed_noise", speed_noise, non_negative, "m/s per root second.");
    option("acceleration_noise", acceleration_noise, non_negative, "m/s2 per root second.");
    option("heading_noise", heading_noise, non_negative, "rad per root second at walking pace.");
    option("cluster_radius", cluster_radius, positive,
           "A particle this far from every centre founds a cluster, m.");
    option("births", births, "Addition: start particles at measurements that no cluster explains.");
    option("resample_per_cluster", resample_per_cluster,
           "Addition: each cluster keeps its share of particles, and clusters share out each measurement.");
    option("min_per_cluster", min_per_cluster, between(8, 5e6), "Addition: that share is at least this.");
    option("stable_ids", stable_ids, "Addition: a cluster's id follows most of its particles.");
    option("moving_only", moving_only, "Addition: leave out background, and confirm by evidence of motion.");
    option("join_fragments", join_fragments, "Addition: pair legs, and rejoin a vehicle's grazing side.");
    option("adaptive", adaptive, "Addition: sigma and the noise follow an object's size and speed.");
    option("footprint", footprint,
           "Addition: follow the centre of a remembered outline, not the centre of gravity. It needs births "
           "and resample_per_cluster.");
    option("use_map", use_map,
           "Addition: keep a map of the scenery, and refine the carrier's pose by it. It needs moving_only.");
    option.group("motion", motion);
    option.group("lifecycle", lifecycle);
  }

  /// An outline needs a cluster that stays with one object.
  [[nodiscard]] bool keeps_outlines() const { return footprint && births && resample_per_cluster; }
};

}  // namespace trackbench::trackers
