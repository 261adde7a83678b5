#include <algorithm>
#include <numeric>

#include "analysis/analysis.hpp"

namespace trackbench::metrics {

void add_detection(Scores& scores, const Matched& matched) {
  struct Report {
    double score;
    bool correct;
  };
  std::vector<Report> reports;
  double truth_rows = 0;
  for (std::size_t f = 0; f < matched.frames.size(); ++f) {
    // As in PASCAL VOC: in order of score, each report takes the nearest free truth within the gate.
    const auto& frame = matched.sequence.frames[f];
    const std::size_t first = reports.size();
    for (const auto& entry : frame.tracks)
      reports.push_back({matched.frames[f].tracks[entry.source].score.value_or(0), false});
    std::vector<Candidate> candidates = frame.similarities;
    std::stable_sort(candidates.begin(), candidates.end(), [&](const Candidate& a, const Candidate& b) {
      return std::pair(reports[first + a.column].score, a.weight) >
             std::pair(reports[first + b.column].score, b.weight);
    });
    std::vector<bool> taken(frame.truth.size());
    for (const auto& [row, column, similarity] : candidates) {
      if (similarity < match_threshold - slack || taken[row] || reports[first + column].correct) continue;
      taken[row] = reports[first + column].correct = true;
    }
    truth_rows += static_cast<double>(frame.truth.size());
  }
  std::sort(reports.begin(), reports.end(),
            [](const Report& a, const Report& b) { return a.score > b.score; });

  // One point of the curve per distinct score: how many reports reach it, and how many of those are right.
  std::vector<Vec2> curve{{0, 0}};
  for (std::size_t i = 0; i < reports.size(); ++i) {
    if (i == 0 || reports[i].score != reports[i - 1].score) curve.push_back(curve.back());
    curve.back() += {1, reports[i].correct ? 1.0 : 0.0};
  }
  double area = 0;
  double best_precision = 0;
  double right_at_balance = curve.back().y;
  for (std::size_t i = curve.size() - 1; i > 0; --i) {
    const Vec2 step = curve[i] - curve[i - 1];
    best_precision = std::max(best_precision, curve[i].y / curve[i].x);
    area += best_precision * step.y;
    // Precision equals recall where there are as many reports as truth rows.
    if (curve[i].x >= truth_rows) right_at_balance = curve[i].y - step.y * (curve[i].x - truth_rows) / step.x;
  }
  const auto share = [&](double part) {
    return truth_rows > 0 ? std::optional(part / truth_rows) : std::nullopt;
  };
  scores.metrics.insert(scores.metrics.end(), {{"ap", share(area)}, {"eer", share(right_at_balance)}});
}

}  // namespace trackbench::metrics
