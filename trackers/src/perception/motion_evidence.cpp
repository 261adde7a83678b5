#include "perception/motion_evidence.hpp"

namespace trackbench::trackers {
namespace {

constexpr double shortest_lag = 0.1;  // s

/// Whether the surface at this point faces the sensor so closely that silence there would have meant empty.
bool answers_reliably(const PlanarScan& scan, std::size_t index) {
  constexpr double reliable_range = 15;
  const ScanPoint& point = scan.points[index];
  if (point.range > reliable_range || index == 0 || index + 1 == scan.points.size()) return false;
  return norm(scan.points[index + 1].position - scan.points[index - 1].position) <
         5 * scan.spacing(point.range) + 3 * scan.range_sigma;
}

}  // namespace

/// Scans at doubling ages, oldest first.
std::vector<const PlanarScan*> MotionEvidence::references(Time now) const {
  std::vector<const PlanarScan*> chosen;
  double wanted = 2 * options_.memory;
  for (const PlanarScan& scan : history_) {
    const double age = to_seconds(now - scan.time);
    if (age <= 0 || age > wanted) continue;
    chosen.push_back(&scan);
    wanted = 0.55 * age;
  }
  return chosen;
}

PlanarScan::Look MotionEvidence::compare(const ScanPoint& point, const PlanarScan& own,
                                         const PlanarScan& other) const {
  const double slack = options_.clearance + own.position_error + other.position_error;
  return other.look(point.position, slack + point.range * (own.bearing_error + other.bearing_error),
                    slack + 4 * own.range_sigma + 0.003 * point.range);
}

void MotionEvidence::label(PlanarScan& scan) const {
  const auto earlier_scans = references(scan.time);
  for (std::size_t i = 0; i < scan.points.size(); ++i) {
    ScanPoint& point = scan.points[i];
    for (const PlanarScan* earlier : earlier_scans) {
      const auto [sight, other] = compare(point, scan, *earlier);
      if (sight == Sight::occupied) {
        const ScanPoint& before = earlier->points[other];
        const bool lasting = before.evidence == Evidence::background ||
                             to_seconds(scan.time - earlier->time) >= options_.background_after;
        if (before.moving || !lasting || point.evidence == Evidence::firm) continue;
        point.evidence = Evidence::background;
        break;
      }
      if (sight == Sight::free || (sight == Sight::silent && answers_reliably(scan, i))) {
        point.evidence = Evidence::firm;
      } else if (sight == Sight::silent && point.evidence == Evidence::none) {
        point.evidence = Evidence::weak;
      }
    }
  }
  for (const PlanarScan* earlier : earlier_scans) {
    if (earlier == earlier_scans.back() ||
        to_seconds(scan.time - earlier->time) < options_.background_after) {
      mark_receded(scan, *earlier);
    }
  }
}

/// An object that moves straight away never enters space seen to be free, but it leaves some.
void MotionEvidence::mark_receded(PlanarScan& scan, const PlanarScan& earlier) const {
  constexpr double fastest = 55;  // m/s
  const double reach = 0.5 + fastest * std::min(to_seconds(scan.time - earlier.time), 1.3 * shortest_lag);
  for (const ScanPoint& before : earlier.points) {
    if (before.evidence == Evidence::background) continue;
    const auto [sight, behind] = compare(before, earlier, scan);
    if (!is_clear(sight) || behind < 0) continue;
    ScanPoint& point = scan.points[behind];
    if (point.evidence == Evidence::none && norm(point.position - before.position) < reach) {
      point.evidence = Evidence::receded;
    }
  }
}

void MotionEvidence::remember(PlanarScan scan) {
  if (!history_.empty() && to_seconds(history_.back().time - scan.time) > 2 * options_.memory)
    history_.clear();
  if (!history_.empty() && to_seconds(scan.time - history_.back().time) < 0.75 * shortest_lag) return;
  history_.push_back(std::move(scan));
  while (to_seconds(history_.back().time - history_.front().time) > options_.memory) history_.pop_front();
}

}  // namespace trackbench::trackers
