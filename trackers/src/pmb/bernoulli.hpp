#pragma once

#include "association/extended_target.hpp"
#include "pmb/cues.hpp"

namespace trackbench::trackers {

/// An object as it was when last seen.
struct LastSeen {
  Time time{};
  Estimate estimate;
};

/// How an object was last looked at.
struct View {
  Motion sensor;
  double beam_step = 0;       ///< rad; 0 for a detector.
  double position_error = 0;  ///< m
  double unrest = 0;          ///< Of the whole scan.
};

/// What the judge makes of a candidate.
struct Verdict {
  double probability =
      0;        ///< That it is an object that moves or once moved, and that no other candidate stands for.
  Vec2 offset;  ///< From the filter's position to the likeliest centre.
  Covariance2 covariance;  ///< Of that centre.
};

/// An object that may exist.
struct Bernoulli : ExtendedTarget {
  double existence = 0;  ///< That something is there, scenery or not.
  View view;
  double shelter = 0;  ///< Of its birthplace.
  CueMemory cues;
  Verdict verdict;
  int hits = 1;
  double moving_time = 0;  ///< In which it was seen to leave its trail, s.
  double hollow = 0;       ///< How long beams have passed through its outline, s.
  LastSeen last{time, filter.estimate()};
  Time scanned = Time::min();  ///< When a lidar last saw it.
  Time started = time;
  Time named = time;   ///< When it got its id.
  int firm_scans = 0;  ///< In which it filled space that had been free.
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
  /// Whether it is in touch, and has for a while been leaving the places where it was.
  [[nodiscard]] bool moves_plainly() const;

 private:
  /// Whether beams have now passed through its outline for so long that its size must be wrong.
  bool refutes_size(const PlanarScan& scan, double period);
};

/// The log-likelihood that `later` is the object of `earlier`, per square metre and square metre per second.
double reunion_likelihood(const Bernoulli& earlier, const Bernoulli& later);

}  // namespace trackbench::trackers
