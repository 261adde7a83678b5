#include <algorithm>
#include <numeric>
#include <set>

#include "analysis/analysis.hpp"
#include "metrics/object_csv.hpp"

namespace trackbench {

void metrics::add_coverage(Scores& scores, const Timeline<Truth>& truth) {
  std::array<double, why_ignored_names.size()> ignored{};
  double rows = 0;
  for (const auto& frame : truth) {
    for (const Truth& object : frame.objects) {
      ++rows;
      const bool plainly_hidden = object.hidden && object.why_ignored == WhyIgnored::unstated;
      if (object.ignore)
        ++ignored.at(static_cast<int>(plainly_hidden ? WhyIgnored::hidden : object.why_ignored));
    }
  }
  const auto share = [&](double count) { return rows > 0 ? std::optional(count / rows) : std::nullopt; };
  scores.metrics.push_back(
      {"scored_share", share(rows - std::accumulate(ignored.begin(), ignored.end(), 0.0))});
  for (std::size_t i = 0; i < ignored.size(); ++i)
    scores.metrics.push_back({std::string("ignored_") + why_ignored_names[i], share(ignored[i])});
}

void ignore_outside(Timeline<Truth>& truth, const Area& area, const RangeOf& range_of) {
  for (auto& [time, objects] : truth) {
    for (Truth& object : objects) {
      if (area.holds(object.position, object.range ? *object.range : range_of(time, object.position)))
        continue;
      object.ignore = true;
      object.why_ignored = WhyIgnored::outside;
    }
  }
}

TrackRows rows_outside(const Timeline<Track>& tracks, const Area& area, const RangeOf& range_of) {
  TrackRows rows;
  for (const auto& [time, objects] : tracks) {
    for (const Track& track : objects) {
      if (!area.holds(track.position, range_of(time, track.position))) rows.emplace(time, track.id);
    }
  }
  return rows;
}

void drop_outside(Timeline<Track>& tracks, const Timeline<Truth>& truth, const TrackRows& rows, double gate) {
  auto next = tracks.begin();
  for (const metrics::JointFrame& frame : metrics::align(truth, tracks)) {
    if (frame.tracks.empty()) continue;
    while (next->objects.data() != frame.tracks.data()) ++next;
    std::set<std::int64_t> outside;
    for (const Track& track : frame.tracks) {
      if (rows.contains({next->time, track.id})) outside.insert(track.id);
    }
    if (outside.empty()) continue;
    const metrics::RawFrame raw = metrics::compare(frame, gate, metrics::DistanceTo::centre);
    for (const int index : metrics::match_similar(frame.truth.size(), frame.tracks.size(), raw.similarities))
      outside.erase(raw.track_ids[raw.similarities[index].column]);
    std::erase_if(next->objects, [&](const Track& track) { return outside.contains(track.id); });
  }
}

void blank_if_no_truth(Scores& scores) {
  static const std::set<std::string_view> ratios{
      "hota",  "deta",  "assa",      "loca",           "detre",     "detpr", "assre", "asspr", "owta",
      "hota0", "loca0", "hotaloca0", "hota_footprint", "mota",      "motp",  "mtr",   "ptr",   "mlr",
      "moda",  "smota", "motal",     "recall",         "precision", "f1",    "idf1",  "idp",   "idr"};
  if (scores.find("truth_rows") != 0) return;
  for (Metric& metric : scores.metrics) {
    if (ratios.contains(metric.name)) metric.value.reset();
  }
}

void score_as_run(Evaluation& evaluation) {
  blank_if_no_truth(evaluation.scores);
  const auto frames = static_cast<double>(evaluation.gospa_over_time.size());
  for (Metric& metric : evaluation.scores.metrics) {
    if (metric.name == "frames") metric.value = frames;
    if (metric.name == "fp_per_frame") metric.value = evaluation.counts.clear.fp / std::max(1.0, frames);
  }
}

}  // namespace trackbench
