#pragma once

#include "detectors/laser.hpp"
#include "perception/segmentation.hpp"

namespace trackbench::trackers {

inline detectors::Kind likelier_kind(const detectors::ByKind<double>& probabilities) {
  return probabilities[detectors::car] > probabilities[detectors::pedestrian] ? detectors::car
                                                                              : detectors::pedestrian;
}

/// The laser's detections among the points of the planar scan, which knows where they are in the world and
/// whether they move.
class LaserFindings {
 public:
  /// Where two detections share most of their returns, the likelier stands for both.
  LaserFindings(std::vector<detectors::LaserDetection> detections, const LidarScan& raw,
                const PlanarScan& scan);

  /// The mean class probabilities of some points of `segments`.
  [[nodiscard]] detectors::ByKind<double> classes_of(std::span<const int> points) const;

  std::vector<Segment> segments;  ///< One per detection.

 private:
  std::vector<detectors::ByKind<double>> classes_;  ///< By segment.
  std::vector<int> owners_;                         ///< By point: its segment.
};

}  // namespace trackbench::trackers
