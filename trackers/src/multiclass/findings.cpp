#include "multiclass/findings.hpp"

#include <utility>

namespace trackbench::trackers {

LaserFindings::LaserFindings(std::vector<detectors::LaserDetection> detections, const LidarScan& raw,
                             const PlanarScan& scan)
    : owners_(scan.points.size(), -1) {
  constexpr double same_surface = 0.5;  // How far the ranges of two layers on one object may differ, m.
  std::ranges::stable_sort(detections, std::greater(),
                           [](const auto& one) { return one.probabilities[one.kind]; });
  std::vector<int> point_at(raw.beams, -1);
  for (int i = 0; i < std::ssize(scan.points); ++i)
    point_at[raw.angle_step < 0 ? raw.beams - 1 - scan.points[i].beam : scan.points[i].beam] = i;
  for (const detectors::LaserDetection& detection : detections) {
    std::vector<int> members;
    for (std::size_t i = 0; i < detection.beams.size(); ++i) {
      int& point = point_at[detection.beams[i]];
      if (point >= 0 && std::abs(scan.points[point].range - norm(detection.points[i])) < same_surface)
        members.push_back(std::exchange(point, -1));
    }
    if (2 * std::ssize(members) * raw.layers <= std::ssize(detection.beams)) continue;
    std::ranges::sort(members);
    for (const int point : members) owners_[point] = static_cast<int>(segments.size());
    segments.emplace_back(scan, std::move(members));
    classes_.push_back(detection.probabilities);
  }
}

detectors::ByKind<double> LaserFindings::classes_of(std::span<const int> points) const {
  detectors::ByKind<double> mean{};
  for (const int point : points) {
    const auto& own = classes_.at(owners_[point]);
    for (int kind = 0; kind < detectors::kind_count; ++kind)
      mean[kind] += own[kind] / static_cast<double>(points.size());
  }
  return mean;
}

}  // namespace trackbench::trackers
