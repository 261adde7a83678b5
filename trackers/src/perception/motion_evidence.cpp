#include "perception/motion_evidence.hpp"

namespace trackbench::trackers {
namespace {

constexpr double close_range = 3;     // Within this, even dark and oblique surfaces answer, m.
constexpr double shortest_lag = 0.1;  // s
constexpr double closest_kept = 0.75 * shortest_lag;

/// Whether the surface at this point faces the sensor so closely that silence there would have meant empty.
bool answers_reliably(const PlanarScan& scan, std::size_t index) {
  constexpr double longest_chord = 5;  // Over two steps, in spacings: 66 degrees from facing.
  const ScanPoint& point = scan.points[index];
  if (index == 0 || index + 1 == scan.points.size()) return false;
  return norm(scan.points[index + 1].position - scan.points[index - 1].position) <
         longest_chord * scan.spacing(point.range) + scan.range_noise();
}

/// What a return is worth that lies where beams from `viewpoint` were silent. Silence heard from much further
/// off, or from another side, says nothing.
Evidence evidence_of_silence(const PlanarScan& scan, std::size_t index, Vec2 viewpoint) {
  constexpr double faint_range = 15;  // Beyond this, a step nearer may be what makes a surface answer, m.
  constexpr double further = 1.1, further_if_faint = 1.01;
  constexpr double same_side = 0.1, like_side = 0.3;  // rad
  const ScanPoint& point = scan.points[index];
  const double moved = norm(scan.sensor.pose.position - viewpoint);
  const bool was_close = point.range + moved < close_range;
  const bool as_good = norm(point.position - viewpoint) <
                       point.range * (point.range < faint_range ? further : further_if_faint);
  if ((was_close || (as_good && moved < same_side * point.range)) && answers_reliably(scan, index))
    return Evidence::firm;
  return was_close || moved < like_side * point.range ? Evidence::weak : point.evidence;
}

/// Whether the point lies in a row of returns that runs nearly along the beams.
bool is_grazing(const PlanarScan& scan, int index) {
  constexpr int most_beams = 3;
  constexpr double steepest = 3;  // Of a surface that is not grazing: depth over two steps, in spacings.
  constexpr double long_step = 0.6, longest_share = 0.25;  // m, and of the range
  const ScanPoint& point = scan.points[index];
  bool in_row = false;
  for (int i = std::max(0, index - 2); i <= index + 2 && i < std::ssize(scan.points); ++i) {
    const int apart = std::abs(scan.points[i].beam - point.beam);
    const double step = std::abs(scan.points[i].range - point.range);
    if (apart == 0 || apart > most_beams) continue;
    if (apart == 2 && step < steepest * scan.spacing(point.range) + scan.range_noise()) return false;
    in_row = in_row || (step > long_step && step < longest_share * point.range) ||
             (apart == 2 && step <= long_step);
  }
  return in_row;
}

/// Looks for one scan's returns in another.
struct Comparison {
  Comparison(const PlanarScan& from, const PlanarScan& in, double clearance) : own(from), other(in) {
    constexpr double clock_deviations = 1.5;  // Of each scan's time.
    // A clock error shifts both scans alike while the sensor keeps its velocity, so mostly the change counts.
    const Motion &a = own.sensor, &b = other.sensor;
    slack = clearance + 2 * (a.position_sigma + b.position_sigma) +
            own.time_sigma * (norm(a.velocity - b.velocity) + norm(a.velocity) / 2);
    bearing_error = 2 * (a.yaw_sigma + b.yaw_sigma) +
                    own.time_sigma * clock_deviations * (std::abs(a.yaw_rate) + std::abs(b.yaw_rate));
  }

  PlanarScan::Look operator()(const ScanPoint& point) const {
    constexpr double range_error = 0.003;                     // As a share.
    constexpr double same_height = 0.04, tilt_error = 0.002;  // m, rad
    const auto look = other.look(point.position, slack + point.range * bearing_error,
                                 slack + own.range_noise() + point.range * (range_error + bearing_error / 2));
    // A beam at another height may have passed over or under what is there.
    const bool other_height =
        is_clear(look.sight) && std::abs(own.rise_at(point.position) - other.rise_at(point.position)) >
                                    same_height + tilt_error * point.range;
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
  constexpr double about_half = 0.55;
  double wanted = 2 * options_.memory;
  for (const PlanarScan& scan : history_) {
    const double age = to_seconds(now - scan.time);
    if (age <= 0 || age > wanted) continue;
    chosen.push_back(&scan);
    wanted = about_half * age;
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
    if (point.evidence == Evidence::background) continue;
    for (const Comparison& compare : comparisons) {
      const PlanarScan* earlier = &compare.other;
      const double age = compare.age;
      // Only what has lasted can overrule free space, and the remaining scans are too young for that.
      if (point.evidence == Evidence::firm && age < options_.background_after) break;
      const auto [sight, other] = compare(point);
      if (sight == Sight::occupied) {
        const ScanPoint& before = earlier->points[other];
        const bool inherits = before.evidence == Evidence::background && point.evidence == Evidence::none;
        const bool lasting = age >= options_.background_after / (inherits ? 2 : 1);
        if (before.moving || (point.evidence == Evidence::firm && !lasting)) continue;
        point.evidence = lasting ? Evidence::background : Evidence::none;
        if (lasting) break;
      } else if (sight == Sight::free) {
        point.was_free = true;
        point.evidence = Evidence::firm;
      } else if (sight == Sight::silent && point.evidence != Evidence::firm) {
        point.evidence = evidence_of_silence(scan, i, earlier->sensor.pose.position);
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
  constexpr double fastest = 55, fastest_slow = 6;           // m/s
  constexpr double deepest_step = 0.5, furthest_slow = 1.5;  // m
  constexpr double recent = 2.5 * shortest_lag;

  const double age = to_seconds(scan.time - earlier.time);
  // The older scans are there for slow objects.
  const double reach =
      deepest_step + (age < recent ? fastest * age : std::min(fastest_slow * age, furthest_slow));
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

const PlanarScan* MotionEvidence::scan_before(Time time) const {
  const auto later = std::ranges::upper_bound(history_, time, {}, &PlanarScan::time);
  return later == history_.begin() ? nullptr : &*std::prev(later);
}

void MotionEvidence::remember(PlanarScan scan) {
  if (!history_.empty() && to_seconds(history_.back().time - scan.time) > 2 * options_.memory)
    history_.clear();
  if (!history_.empty() && to_seconds(scan.time - history_.back().time) < closest_kept) return;
  history_.push_back(std::move(scan));
  while (to_seconds(history_.back().time - history_.front().time) > options_.memory) history_.pop_front();
}

}  // namespace trackbench::trackers
