#include "pipeline/scoring.hpp"

#include "plan/replay_job.hpp"

namespace trackbench::harness {
namespace {

template <class Object>
void keep_sector(Timeline<Object>& timeline, double from_deg, double to_deg) {
  for (auto& frame : timeline)
    std::erase_if(frame.objects,
                  [&](const Object& object) { return !in_sector(object.position, from_deg, to_deg); });
}

Node events_node(const Evaluation& evaluation, const IdNames& names) {
  Node events = Node::array();
  for (const Failure& failure : evaluation.failures) {
    Node& event = events.items.emplace_back(Node::table());
    event.set("event", Node::of(to_string(failure.kind)));
    event.set("start", Node::of(to_seconds(failure.start)));
    event.set("end", Node::of(to_seconds(failure.end)));
    for (const auto& [key, id] : {std::pair{"truth", failure.truth},
                                  {"track", failure.track},
                                  {"previous_track", failure.previous_track}}) {
      if (id) event.set(key, Node::of(names.name_of(*id)));
    }
  }
  return events;
}

}  // namespace

Evaluation evaluate_timelines(Timeline<Truth>& truth, Timeline<Track>& tracks, const Scoring& scoring,
                              Progress& progress, std::span<const Vec2> viewpoints) {
  if (const auto mismatch = timing_mismatch(truth, tracks, scoring.interpolate)) progress.warn(*mismatch);
  if (scoring.interpolate) truth = interpolate(truth, tracks, from_seconds(scoring.max_gap));
  if (const auto& sector = scoring.bearing_deg; !sector.empty()) {
    keep_sector(truth, sector[0], sector[1]);
    keep_sector(tracks, sector[0], sector[1]);
  }
  return evaluate(truth, tracks, scoring.options, viewpoints);
}

ScoreSummary summarise(const std::vector<RunResult>& sequences, const IdNames& names) {
  if (sequences.size() == 1) {
    const Evaluation& only = sequences.front().evaluation;
    ScoreSummary summary{only.scores, details_node(only)};
    summary.details.set("events", events_node(only, names));
    return summary;
  }
  Counts counts;
  Node details = Node::table();
  Node& each = details.set("sequences", Node::table());
  for (const RunResult& sequence : sequences) {
    counts += sequence.evaluation.counts;
    each.set(sequence.scenario, to_node(sequence.evaluation.scores));
  }
  return {to_scores(counts), details};
}

}  // namespace trackbench::harness
