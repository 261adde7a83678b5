#include "families/families.hpp"

namespace trackbench::metrics {
namespace {

/// A frame with one side empty neither ends a run of matches nor forgets the pairs.
bool processed(const Sequence::ScoredFrame& frame) { return !frame.truth.empty() && !frame.tracks.empty(); }

}  // namespace

Matches match_clear(const Sequence& sequence) {
  constexpr double continuity_bonus = 1000;
  Matches matches;
  matches.reserve(sequence.frames.size());
  std::vector<int> last_matched(sequence.pairs.size(), -1);
  int step = 0;
  std::vector<Candidate> weights;
  for (const auto& frame : sequence.frames) {
    weights = frame.similarities;
    for (std::size_t i = 0; i < weights.size(); ++i) {
      const double bonus = last_matched[frame.pair_ids[i]] == step ? continuity_bonus : 0;
      weights[i].weight = weights[i].weight < match_threshold - slack ? 0 : weights[i].weight + bonus;
    }
    matches.push_back(best_assignment(static_cast<int>(frame.truth.size()),
                                      static_cast<int>(frame.tracks.size()), weights));
    if (processed(frame)) ++step;
    for (const int index : matches.back()) last_matched[frame.pair_ids[index]] = step;
  }
  return matches;
}

Counts::Clear count_clear(const Sequence& sequence, const Matches& matches) {
  struct History {
    int partner = -1;
    int step = 0;
    int matched = 0;
  };
  std::vector<History> histories(sequence.truth_lengths.size());
  Counts::Clear counts;
  int step = 0;
  for (std::size_t f = 0; f < matches.size(); ++f) {
    const auto& frame = sequence.frames[f];
    if (processed(frame)) ++step;
    for (const int index : matches[f]) {
      const auto [truth, track] = sequence.pairs[frame.pair_ids[index]];
      History& history = histories[truth];
      if (history.matched > 0 && history.partner != track) ++counts.switches;
      if (history.matched > 0 && history.step != step - 1) ++counts.fragments;
      history = {track, step, history.matched + 1};
      counts.similarity += frame.similarities[index].weight;
    }
    counts.tp += static_cast<double>(matches[f].size());
    counts.fn += static_cast<double>(frame.truth.size() - matches[f].size());
    counts.fp += static_cast<double>(frame.tracks.size() - matches[f].size());
  }
  for (std::size_t id = 0; id < histories.size(); ++id) {
    const double share = static_cast<double>(histories[id].matched) / sequence.truth_lengths[id];
    ++(share > 0.8 ? counts.mostly_tracked : share >= 0.2 ? counts.partly_tracked : counts.mostly_lost);
  }
  if (!histories.empty() && !sequence.track_lengths.empty())
    counts.frames = static_cast<double>(matches.size());
  return counts;
}

double count_identity(const Sequence& sequence) {
  std::vector<Candidate> overlaps;
  overlaps.reserve(sequence.pairs.size());
  for (const auto& pair : sequence.pairs) overlaps.push_back({pair.truth, pair.track, 0});
  for (const auto& frame : sequence.frames) {
    for (std::size_t i = 0; i < frame.similarities.size(); ++i) {
      if (frame.similarities[i].weight >= match_threshold) ++overlaps[frame.pair_ids[i]].weight;
    }
  }
  double total = 0;
  for (const int index : best_assignment(static_cast<int>(sequence.truth_lengths.size()),
                                         static_cast<int>(sequence.track_lengths.size()), overlaps)) {
    total += overlaps[index].weight;
  }
  return total;
}

}  // namespace trackbench::metrics
