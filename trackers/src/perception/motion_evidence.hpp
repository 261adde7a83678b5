#pragma once

#include <deque>

#include "perception/planar_scan.hpp"
#include "trackbench/core/options.hpp"

namespace trackbench::trackers {

struct MotionEvidenceOptions {
  double clearance = 0.08;
  double memory = 1.6;
  double background_after = 0.5;

  void describe(OptionVisitor& option) {
    option("clearance", clearance, positive,
           "How far inside free space a return must lie, beyond sensor errors, m.");
    option("memory", memory, between(0.1, 30),
           "Age of the oldest scan compared, s. Longer finds slower objects.");
    option("background_after", background_after, positive,
           "A return that was there this long ago is background, s.");
  }
};

/// Separates moving from static returns by comparing one sensor's scans, beam by beam, in the world frame.
/// It needs no map, so it works the same from a moving platform, and coming into view is not taken for
/// motion.
class MotionEvidence {
 public:
  explicit MotionEvidence(const MotionEvidenceOptions& options) : options_(options) {}

  /// Sets the evidence of each point that is not known to be background.
  void label(PlanarScan& scan) const;
  /// Keeps the scan, with its `moving` marks, for later comparisons.
  void remember(PlanarScan scan);
  /// The newest kept scan up to a time, if any.
  [[nodiscard]] const PlanarScan* scan_before(Time time) const;

 private:
  [[nodiscard]] std::vector<const PlanarScan*> references(Time now) const;
  /// `undecided` counts the points without evidence before each.
  void mark_receded(PlanarScan& scan, const PlanarScan& earlier, std::span<const int> undecided) const;

  MotionEvidenceOptions options_;
  std::deque<PlanarScan> history_;
};

}  // namespace trackbench::trackers
