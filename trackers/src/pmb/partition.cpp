#include "pmb/partition.hpp"

namespace trackbench::trackers {
namespace {

/// Whether the returns from `first` to `end` lie in front of the line through the background on either side.
bool stands_off(const PlanarScan& scan, std::span<const int> points, std::ptrdiff_t first,
                std::ptrdiff_t end) {
  constexpr double least_relief = 0.08,
                   longest = 2;  // The thickness of a leg, and the length of a bicycle, m.
  constexpr std::ptrdiff_t chord_returns = 6;
  const auto place = [&](std::ptrdiff_t i) { return scan.points[points[i]].position; };
  const std::ptrdiff_t count = std::ssize(points);
  const std::ptrdiff_t low = first > 0 ? std::max<std::ptrdiff_t>(0, first - chord_returns) : end;
  const std::ptrdiff_t high = end < count ? std::min(count - 1, end + chord_returns - 1) : first - 1;
  if (high - low < 2 || norm(place(end - 1) - place(first)) > longest) return false;
  const Vec2 chord = place(high) - place(low);
  return std::abs(cross(chord, place((first + end) / 2) - place(low))) >
         (least_relief + 2 * scan.range_sigma) * norm(chord);
}

}  // namespace

std::vector<Segment> cut_where_in_doubt(const PlanarScan& scan, std::vector<Segment> segments) {
  const auto is_old = [&](int point) { return scan.points[point].evidence == Evidence::background; };
  const auto is_new = [&](int point) { return scan.points[point].evidence == Evidence::firm; };
  for (std::size_t i = 0, count = segments.size(); i < count; ++i) {
    if (segments[i].firm < 2 || !segments[i].is_background()) continue;
    const std::vector<int> points = segments[i].points;
    std::vector<int> rest;
    for (auto end = points.begin(); end != points.end();) {
      const auto first = std::find_if_not(end, points.end(), is_old);
      rest.insert(rest.end(), end, first);
      end = std::find_if(first, points.end(), is_old);
      if (std::count_if(first, end, is_new) >= 2 &&
          stands_off(scan, points, first - points.begin(), end - points.begin())) {
        segments.emplace_back(scan, std::vector(first, end));
      } else {
        rest.insert(rest.end(), first, end);
      }
    }
    if (rest.size() < points.size()) segments[i] = Segment(scan, std::move(rest));
  }
  return segments;
}

}  // namespace trackbench::trackers
