#include <algorithm>

#include "families/families.hpp"

namespace trackbench::metrics {

void add_set_distances(Evaluation& evaluation, std::span<const JointFrame> frames, const Sequence& sequence,
                       const ScoreOptions& options) {
  const double penalty = std::pow(options.cutoff, options.order);
  double gospa = 0;
  double ospa = 0;
  double all_localisation = 0;
  double all_missed = 0;
  double all_false = 0;
  double count = 0;
  std::vector<Candidate> savings;
  std::vector<double> costs;
  for (std::size_t f = 0; f < frames.size(); ++f) {
    const auto& scored = sequence.frames[f];
    const int rows = static_cast<int>(scored.truth.size());
    const int columns = static_cast<int>(scored.tracks.size());
    evaluation.gospa_over_time.emplace_back(frames[f].time, 0);
    if (rows + columns == 0) continue;
    savings.clear();
    costs.clear();
    for (int row = 0; row < rows; ++row) {
      const Vec2 truth = frames[f].truth[scored.truth[row].source].position;
      for (int column = 0; column < columns; ++column) {
        const double distance = norm(frames[f].tracks[scored.tracks[column].source].position - truth);
        if (distance >= options.cutoff) continue;
        costs.push_back(std::pow(distance, options.order));
        savings.push_back({row, column, penalty - costs.back()});
      }
    }
    double localisation = 0;
    int pairs = 0;
    for (const int index : best_assignment(rows, columns, savings)) {
      localisation += costs[index];
      ++pairs;
    }
    const int larger = std::max(rows, columns);
    gospa += evaluation.gospa_over_time.back().second =
        std::pow(localisation + (rows + columns - 2 * pairs) * penalty / 2, 1 / options.order);
    ospa += std::pow((localisation + (larger - pairs) * penalty) / larger, 1 / options.order);
    all_localisation += localisation;
    all_missed += (rows - pairs) * penalty / 2;
    all_false += (columns - pairs) * penalty / 2;
    ++count;
  }
  count = std::max(count, 1.0);
  auto& metrics = evaluation.scores.metrics;
  metrics.insert(metrics.end(), {{"gospa", gospa / count},
                                 {"gospa_localisation", all_localisation / count},
                                 {"gospa_missed", all_missed / count},
                                 {"gospa_false", all_false / count},
                                 {"ospa", ospa / count}});
}

}  // namespace trackbench::metrics
