#include "pmb/scenery.hpp"

namespace trackbench::trackers {
namespace {

constexpr double scenery_memory = 8;  // s

/// Whether a return stands out in front of, or behind, both its neighbours. These are two beams away, to keep
/// to one mirror turn of an interlaced scan.
bool is_spike(const PlanarScan& scan, int i) {
  constexpr double deepest = 1.6;  // m
  const auto& points = scan.points;
  if (i < 2 || i + 2 >= std::ssize(points) || points[i + 2].beam - points[i - 2].beam > 8) return false;
  const double least = 0.05 + 4 * scan.range_sigma;
  const double before = points[i].range - points[i - 2].range, after = points[i].range - points[i + 2].range;
  return before * after > 0 && std::min(std::abs(before), std::abs(after)) > least &&
         std::max(std::abs(before), std::abs(after)) < deepest;
}

}  // namespace

void Scenery::mark_foliage(PlanarScan& scan) {
  constexpr double cell_size = 0.5;  // m
  constexpr int window = 6;
  const int count = static_cast<int>(scan.points.size());
  std::vector<int> spikes_before(count + 1);
  for (int i = 0; i < count; ++i) spikes_before[i + 1] = spikes_before[i] + (is_spike(scan, i) ? 1 : 0);
  for (int i = 0; i < count; ++i) {
    ScanPoint& point = scan.points[i];
    const bool spike = spikes_before[i + 1] > spikes_before[i];
    const bool ragged =
        spike && spikes_before[std::min(count, i + window + 1)] - spikes_before[std::max(0, i - window)] >= 5;
    const std::int64_t key =
        (std::llround(point.position.x / cell_size) << 32) + std::llround(point.position.y / cell_size);
    const auto entry = ragged ? cells_.try_emplace(key, Cell{.seen = scan.time}).first : cells_.find(key);
    if (entry == cells_.end()) continue;
    Cell& cell = entry->second;
    const auto kept = static_cast<float>(
        cell.seen == scan.time ? 1 : std::exp(-std::abs(to_seconds(scan.time - cell.seen)) / 3));
    cell = {kept * cell.ragged + (ragged ? 1.0F : 0.0F), kept * cell.all + 1, scan.time};
    if (cell.ragged > 1.5 && cell.ragged > 0.1 * cell.all) point.evidence = Evidence::background;
  }
}

void Scenery::learn_wall(const PlanarScan& scan, const Segment& segment) {
  const Vec2 first = scan.points[segment.points.front()].position,
             last = scan.points[segment.points.back()].position;
  const double length = norm(last - first);
  if (length < 5 || segment.points.size() < 6 || 10 * segment.background < 8 * std::ssize(segment.points))
    return;
  const Wall wall{(first + last) / 2, (last - first) / length, length / 2, scan.time};
  const auto strays = [&](int point) {
    return std::abs(cross(wall.axis, scan.points[point].position - wall.centre)) >
           0.08 + 4 * scan.range_sigma;
  };
  if (std::any_of(segment.points.begin(), segment.points.end(), strays)) return;
  for (Wall& known : walls_) {
    const Vec2 offset = unrotate(wall.centre - known.centre, known.axis);
    if (std::abs(offset.y) > 0.3 || std::abs(cross(known.axis, wall.axis)) > 0.03 ||
        std::abs(offset.x) > known.half_length + wall.half_length)
      continue;
    if (wall.half_length > 0.7 * known.half_length || scan.time - known.seen > std::chrono::seconds(2))
      known = wall;
    return;
  }
  walls_.push_back(wall);
}

bool Scenery::lies_on_wall(const PlanarScan& scan, const Segment& segment) const {
  return std::any_of(walls_.begin(), walls_.end(), [&](const Wall& wall) {
    const double beyond =
        std::max(0.0, std::abs(dot(wall.axis, segment.centroid - wall.centre)) - wall.half_length);
    const double tolerance = 0.06 + 2 * scan.range_sigma + beyond * (0.003 + 0.02 / wall.half_length);
    const auto on_line = [&](int point) {
      return std::abs(cross(wall.axis, scan.points[point].position - wall.centre)) < tolerance;
    };
    return beyond < std::min(8 * wall.half_length, 50.0) &&
           std::all_of(segment.points.begin(), segment.points.end(), on_line);
  });
}

void Scenery::relabel(PlanarScan& scan, std::vector<Segment>& segments) {
  const auto stale = [&](Time seen) { return std::abs(to_seconds(scan.time - seen)) > scenery_memory; };
  if (stale(tidied_)) {
    std::erase_if(cells_, [&](const auto& entry) { return stale(entry.second.seen); });
    tidied_ = scan.time;
  }
  std::erase_if(walls_, [&](const Wall& wall) { return stale(wall.seen); });
  for (const Segment& segment : segments) learn_wall(scan, segment);
  mark_foliage(scan);
  for (Segment& segment : segments) {
    // What fills space that beams have passed through is no wall, but may be crossing its line.
    if (segment.background < std::ssize(segment.points) && 2 * segment.firm <= std::ssize(segment.points) &&
        lies_on_wall(scan, segment)) {
      for (const int point : segment.points) scan.points[point].evidence = Evidence::background;
    }
    const auto is_background = [&](int point) { return scan.points[point].evidence == Evidence::background; };
    if (std::count_if(segment.points.begin(), segment.points.end(), is_background) != segment.background)
      segment = Segment(scan, std::move(segment.points));
  }
}

}  // namespace trackbench::trackers
