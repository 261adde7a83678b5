#pragma once

#include "association/extended_target.hpp"
#include "pmb/credence.hpp"

namespace trackbench::trackers {

/// An object as it was when last seen.
struct LastSeen {
  Time time{};
  Estimate estimate;
};

/// An object that may exist.
struct Bernoulli : ExtendedTarget {
  double existence = 0;
  Credence credence;
  LastSeen last{time, filter.estimate()};
  Time scanned = Time::min();  ///< When a lidar last saw it.
  Time started = time;
  Time named = time;   ///< When it got its id.
  int firm_scans = 0;  ///< In which it filled space that had been free.
  Time proven = time;  ///< The latest such scan.
  int misfits = 0;     ///< Fixes that no motion could explain, before it was confirmed.

  /// The chance that a scan shows it, if it exists: none where it is hidden, and little where beams are
  /// silent.
  [[nodiscard]] double detection_probability(const Estimate& predicted, const PlanarScan& scan,
                                             double period) const;
  /// Bayes' rule, given that chance and the association's verdict on whether it was detected.
  void update_existence(double detection, double detected);
  /// Once all its earlier returns are marked as moving, background in its claim is a neighbour's.
  void shed_background(Claim& claim, const PlanarScan& scan, double speed) const;
  /// Call after take().
  void weigh(const Claim& claim, const PlanarScan& scan, double period);
  void remember(Time now);
  /// Whether it behaves as a stretch of wall or hedge does, and no vehicle.
  [[nodiscard]] bool is_implausible(Time now) const;
};

/// The log-likelihood that `later` is the object of `earlier`, per square metre and square metre per second.
double reunion_likelihood(const Bernoulli& earlier, const Bernoulli& later);

}  // namespace trackbench::trackers
