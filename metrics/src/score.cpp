#include "trackbench/metrics/score.hpp"

#include <algorithm>

#include "families/families.hpp"

namespace trackbench {
namespace {

/// The columns that results.csv starts with.
void put_headline_first(Scores& scores) {
  auto next = scores.metrics.begin();
  for (const char* name :
       {"hota", "deta", "assa", "mota", "motp", "idf1", "idsw", "frag", "fp", "fn", "gospa", "tp"}) {
    const auto found =
        std::find_if(next, scores.metrics.end(), [&](const Metric& m) { return m.name == name; });
    if (found != scores.metrics.end()) std::rotate(next++, found, found + 1);
  }
}

}  // namespace

std::optional<double> Scores::find(std::string_view name) const {
  for (const Metric& metric : metrics) {
    if (metric.name == name) return metric.value;
  }
  return std::nullopt;
}

Scores score(const Timeline<Truth>& truth, const Timeline<Track>& tracks, const ScoreOptions& options) {
  using namespace metrics;
  const auto frames = align(truth, tracks);
  const Sequence sequence = make_sequence(frames, options.gate, DistanceTo::centre);
  Scores scores = to_scores(count_all(sequence, match_clear(sequence)));
  add_set_distances(scores, frames, sequence, options);
  const Sequence by_footprint = make_sequence(frames, options.gate, DistanceTo::footprint);
  scores.metrics.push_back(
      {"hota_footprint", to_scores(count_all(by_footprint, match_clear(by_footprint))).find("hota")});
  put_headline_first(scores);
  return scores;
}

}  // namespace trackbench
