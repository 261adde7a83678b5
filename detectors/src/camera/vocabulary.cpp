#include "camera/vocabulary.hpp"

#include "camera/voting.hpp"

namespace trackbench::detectors {

std::vector<Entry> Seen::entries(double distance) const {
  std::vector<Entry> list;
  for (const Cluster& cluster : agglomerate(descriptors, distance)) {
    if (cluster.members.size() < 2) continue;
    list.push_back({cluster.centre});
    for (const int member : cluster.members) list.back().occurrences.push_back(occurrences[member]);
  }
  std::stable_sort(list.begin(), list.end(), [](const Entry& a, const Entry& b) {
    return a.occurrences.size() > b.occurrences.size();
  });
  return list;
}

Seen in_dense_places(const Seen& seen, int views) {
  constexpr double usual_size = 0.03;  // A kernel for objects, at this feature size, is one for features.
  Seen dense;
  for (int view = 0; view < views; ++view) {
    std::vector<Vote> points;
    for (int i = 0; i < std::ssize(seen.occurrences); ++i) {
      const Occurrence& o = seen.occurrences[i];
      if (o.view != view) continue;
      points.push_back({{static_cast<float>(o.offset.x), static_cast<float>(o.offset.y),
                         static_cast<float>(std::log(0.5 * o.size / usual_size))},
                        1,
                        i});
    }
    std::vector<Mode> modes = find_modes(points, Kernel(1), 200);
    std::stable_sort(modes.begin(), modes.end(),
                     [](const Mode& a, const Mode& b) { return a.votes.size() > b.votes.size(); });
    std::vector<bool> taken(seen.occurrences.size());
    for (const Mode& mode : std::span(modes).first((modes.size() + 1) / 2)) {
      for (const Vote& point : mode.votes) {
        if (!taken[point.feature])
          dense.add(seen.descriptors[point.feature], seen.occurrences[point.feature]);
        taken[point.feature] = true;
      }
    }
  }
  return dense;
}

Codebook weigh(std::vector<Entry> entries, const std::vector<View>& views,
               std::span<const Feature> background, double clutter) {
  Codebook codebook(std::move(entries));
  std::vector<double> totals(codebook.entries.size(), 5);
  for (const Match& match : codebook.match(background)) totals[match.entry] += clutter * match.weight;
  for (std::size_t i = 0; i < totals.size(); ++i) {
    for (const Occurrence& occurrence : codebook.entries[i].occurrences)
      totals[i] += views[occurrence.view].vote_weight;
    codebook.entries[i].weight = static_cast<float>(1 / totals[i]);
  }
  return codebook;
}

}  // namespace trackbench::detectors
