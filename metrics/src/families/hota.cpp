#include "families/families.hpp"

namespace trackbench::metrics {
namespace {

/// For each pair of ids, how well they agree over the whole sequence, before any matching.
std::vector<double> alignments(const Sequence& sequence) {
  std::vector<double> totals(sequence.pairs.size());
  std::vector<double> row_sums;
  std::vector<double> column_sums;
  for (const auto& frame : sequence.frames) {
    row_sums.assign(frame.truth.size(), 0);
    column_sums.assign(frame.tracks.size(), 0);
    for (const auto& [row, column, similarity] : frame.similarities) {
      row_sums[row] += similarity;
      column_sums[column] += similarity;
    }
    for (std::size_t i = 0; i < frame.similarities.size(); ++i) {
      const auto& [row, column, similarity] = frame.similarities[i];
      const double divisor = row_sums[row] + column_sums[column] - similarity;
      if (divisor > slack) totals[frame.pair_ids[i]] += similarity / divisor;
    }
  }
  for (std::size_t i = 0; i < totals.size(); ++i) {
    const auto [truth, track] = sequence.pairs[i];
    totals[i] /= sequence.truth_lengths[truth] + sequence.track_lengths[track] - totals[i];
  }
  return totals;
}

}  // namespace

std::array<Counts::Hota, Counts::thresholds> count_hota(const Sequence& sequence) {
  const std::vector<double> alignment = alignments(sequence);
  std::array<Counts::Hota, Counts::thresholds> counts{};
  std::vector<std::array<int, Counts::thresholds>> matched(sequence.pairs.size());
  std::vector<Candidate> weights;
  for (const auto& frame : sequence.frames) {
    weights = frame.similarities;
    for (std::size_t i = 0; i < weights.size(); ++i) weights[i].weight *= alignment[frame.pair_ids[i]];
    // One assignment serves all thresholds; each only filters it.
    for (const int index : best_assignment(static_cast<int>(frame.truth.size()),
                                           static_cast<int>(frame.tracks.size()), weights)) {
      const double similarity = frame.similarities[index].weight;
      for (int a = 0; a < Counts::thresholds && similarity >= 0.05 + 0.05 * a - slack; ++a) {
        ++matched[frame.pair_ids[index]][a];
        counts[a].similarity += similarity;
      }
    }
  }
  for (std::size_t i = 0; i < matched.size(); ++i) {
    const double truth_length = sequence.truth_lengths[sequence.pairs[i].truth];
    const double track_length = sequence.track_lengths[sequence.pairs[i].track];
    for (int a = 0; a < Counts::thresholds && matched[i][a] > 0; ++a) {
      const double m = matched[i][a];
      counts[a].tp += m;
      counts[a].association += m * m / (truth_length + track_length - m);
      counts[a].association_recall += m * m / truth_length;
      counts[a].association_precision += m * m / track_length;
    }
  }
  return counts;
}

}  // namespace trackbench::metrics
