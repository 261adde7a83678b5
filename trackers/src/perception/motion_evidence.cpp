#include "perception/motion_evidence.hpp"

namespace trackbench::trackers {
namespace {

constexpr double close_range = 3;     // Within this, even dark and oblique surfaces answer, m.
constexpr double shortest_lag = 0.1;  // s

/// Whether the surface at this point faces the sensor so closely that silence there would have meant empty.
bool answers_reliably(const PlanarScan& scan, std::size_t index) {
  const ScanPoint& point = scan.points[index];
  if (index == 0 || index + 1 == scan.points.size()) return false;
  return norm(scan.points[index + 1].position - scan.points[index - 1].position) <
         5 * scan.spacing(point.range) + 3 * scan.range_sigma;
}

/// Whether the point lies in a row of returns that runs nearly along the beams.
bool is_grazing(const PlanarScan& scan, int index) {
  const ScanPoint& point = scan.points[index];
  bool in_row = false;
  for (int i = std::max(0, index - 2); i <= index + 2 && i < std::ssize(scan.points); ++i) {
    const int apart = std::abs(scan.points[i].beam - point.beam);
    const double step = std::abs(scan.points[i].range - point.range);
    if (apart == 0 || apart > 3) continue;
    if (apart == 2 && step < 3 * scan.spacing(point.range) + 3 * scan.range_sigma) return false;
    in_row = in_row || (step > 0.6 && step < 0.25 * point.range) || (apart == 2 && step <= 0.6);
  }
  return in_row;
}

/// Looks for one scan's returns in another.
struct Comparison {
  Comparison(const PlanarScan& from, const PlanarScan& in, double clearance) : own(from), other(in) {
    // A clock error shifts both scans alike while the sensor keeps its velocity, so mostly the change counts.
    const Motion &a = own.sensor, &b = other.sensor;
    slack = clearance + 2 * (a.position_sigma + b.position_sigma) +
            own.time_sigma * (norm(a.velocity - b.velocity) + 0.5 * norm(a.velocity));
    bearing_error = 2 * (a.yaw_sigma + b.yaw_sigma) +
                    own.time_sigma * 1.5 * (std::abs(a.yaw_rate) + std::abs(b.yaw_rate));
  }

  PlanarScan::Look operator()(const ScanPoint& point) const {
    const auto look = other.look(point.position, slack + point.range * bearing_error,
                                 slack + 3 * own.range_sigma + point.range * (0.003 + 0.5 * bearing_error));
    // A beam at another height may have passed over or under what is there.
    const bool other_height =
        is_clear(look.sight) &&
        std::abs(own.rise_at(point.position) - other.rise_at(point.position)) > 0.04 + 0.002 * point.range;
    return other_height ? PlanarScan::Look{} : look;
  }

  const PlanarScan &own, &other;
  double slack, bearing_error;
  double age = to_seconds(own.time - other.time);
};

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

void MotionEvidence::label(PlanarScan& scan) const {
  const auto earlier_scans = references(scan.time);
  std::vector<Comparison> comparisons;
  comparisons.reserve(earlier_scans.size());
  for (const PlanarScan* earlier : earlier_scans)
    comparisons.emplace_back(scan, *earlier, options_.clearance);
  for (std::size_t i = 0; i < scan.points.size(); ++i) {
    ScanPoint& point = scan.points[i];
    for (const Comparison& compare : comparisons) {
      const PlanarScan* earlier = &compare.other;
      const double age = compare.age;
      // Only what has lasted can overrule free space, and the remaining scans are too young for that.
      if (point.evidence == Evidence::firm && age < options_.background_after) break;
      const auto [sight, other] = compare(point);
      if (sight == Sight::occupied) {
        const ScanPoint& before = earlier->points[other];
        const bool inherits = before.evidence == Evidence::background && point.evidence == Evidence::none;
        const bool lasting = age >= options_.background_after * (inherits ? 0.5 : 1);
        if (before.moving || (point.evidence == Evidence::firm && !lasting)) continue;
        point.evidence = lasting ? Evidence::background : Evidence::none;
        if (lasting) break;
      } else if (sight == Sight::free) {
        point.evidence = Evidence::firm;
      } else if (sight == Sight::silent && point.evidence != Evidence::firm) {
        // Silence heard from much further off, or from another side, says nothing.
        const double moved = norm(scan.sensor.pose.position - earlier->sensor.pose.position);
        const bool was_close = point.range + moved < close_range;
        const bool as_good = norm(point.position - earlier->sensor.pose.position) <
                             point.range * (point.range < 15 ? 1.1 : 1.01);
        if ((was_close || (as_good && moved < 0.1 * point.range)) && answers_reliably(scan, i)) {
          point.evidence = Evidence::firm;
        } else if (was_close || moved < 0.3 * point.range) {
          point.evidence = Evidence::weak;
        }
      }
    }
  }
  std::vector<int> undecided(scan.points.size() + 1);
  for (std::size_t i = 0; i < scan.points.size(); ++i)
    undecided[i + 1] = undecided[i] + (scan.points[i].evidence == Evidence::none ? 1 : 0);
  if (undecided.back() == 0) return;
  for (const PlanarScan* earlier : earlier_scans) mark_receded(scan, *earlier, undecided);
}

/// An object that moves straight away never enters space seen to be free, but it leaves some.
void MotionEvidence::mark_receded(PlanarScan& scan, const PlanarScan& earlier,
                                  std::span<const int> undecided) const {
  constexpr double fastest = 55;  // m/s
  const double age = to_seconds(scan.time - earlier.time);
  // The older scans are there for slow objects.
  const double reach = 0.5 + (age < 2.5 * shortest_lag ? fastest * age : std::min(6 * age, 1.5));
  const Comparison back(scan, earlier, options_.clearance), forth(earlier, scan, options_.clearance);
  for (const ScanPoint& before : earlier.points) {
    if (before.evidence == Evidence::background && before.range > close_range) continue;
    const auto [first, last] =
        scan.points_towards(before.position, forth.slack + before.range * forth.bearing_error);
    if (undecided[first] == undecided[last]) continue;
    const auto [sight, behind] = forth(before);
    if (!is_clear(sight) || behind < 0) continue;
    ScanPoint& point = scan.points[behind];
    if (point.evidence == Evidence::none && norm(point.position - before.position) < reach &&
        !is_grazing(scan, behind) && back(point).sight == Sight::hidden) {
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
