#include "perception/dbscan.hpp"

#include "core/disjoint_sets.hpp"

namespace trackbench::trackers {

std::vector<int> dbscan(std::span<const Vec2> points, double radius, int min_points) {
  std::vector<int> by_x(points.size());
  std::iota(by_x.begin(), by_x.end(), 0);
  std::sort(by_x.begin(), by_x.end(), [&](int a, int b) { return points[a].x < points[b].x; });
  const auto for_each_close_pair = [&](auto visit) {
    for (auto a = by_x.begin(); a != by_x.end(); ++a) {
      for (auto b = a + 1; b != by_x.end() && points[*b].x - points[*a].x <= radius; ++b) {
        const Vec2 step = points[*b] - points[*a];
        if (dot(step, step) <= radius * radius) visit(*a, *b);
      }
    }
  };
  std::vector<int> neighbours(points.size(), 1);
  for_each_close_pair([&](int a, int b) {
    ++neighbours[a];
    ++neighbours[b];
  });
  DisjointSets sets(points.size());
  std::vector<int> labels(points.size(), -1);
  for_each_close_pair([&](int a, int b) {
    if (neighbours[a] >= min_points) labels[b] = std::max(labels[b], a);
    if (neighbours[b] >= min_points) labels[a] = std::max(labels[a], b);
    if (std::min(neighbours[a], neighbours[b]) >= min_points) sets.join(a, b);
  });
  for (int i = 0; i < std::ssize(points); ++i) {
    const int core = neighbours[i] >= min_points ? i : labels[i];
    labels[i] = core < 0 ? -1 : sets.find(core);
  }
  return labels;
}

}  // namespace trackbench::trackers
