#include "cli/scoring.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "core/text.hpp"

namespace trackbench::harness {
namespace {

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

std::string metrics_text(const Scores& scores, bool all) {
  const std::vector<std::string> headline{
      "hota", "deta", "assa", "mota",  "motp",   "idf1",      "idsw",           "frag",
      "tp",   "fp",   "fn",   "gospa", "recall", "precision", "hota_footprint", "position_rmse"};
  std::string text;
  for (const Metric& metric : scores.metrics) {
    if (!metric.value || !(all || std::find(headline.begin(), headline.end(), metric.name) != headline.end()))
      continue;
    text += fmt::format("{:<22}{:.{}f}\n", metric.name, *metric.value,
                        *metric.value == std::trunc(*metric.value) ? 0 : 4);
  }
  return text;
}

std::string details_text(const Node& details) {
  std::string text;
  for (const Node& part : details.items) {
    if (!part.items.empty()) text += "\n" + part.key + "\n";
    for (const Node& row : part.items) {
      text += fmt::format("  {:<12}", row.key);
      for (const Node& cell : row.items) {
        text +=
            fmt::format("  {} {}", cell.key,
                        cell.is(Node::Kind::text) ? printable(cell.text)
                                                  : fmt::format("{}", std::round(cell.number * 1e3) / 1e3));
      }
      text += "\n";
    }
  }
  return text;
}

}  // namespace

Scoring scoring_of(const ScoreFlags& flags) {
  Scoring scoring = flags.scoring;
  if (!flags.bearing.empty())
    scoring.bearing_deg = parse_numbers("--bearing", flags.bearing, "MIN_DEG,MAX_DEG");
  return scoring;
}

void print_scores(const std::vector<RunResult>& sequences, const ScoreFlags& flags, const IdNames& names) {
  Scores scores = sequences.front().evaluation.scores;
  Node details = Node::table();
  if (sequences.size() > 1) {
    Counts counts;
    Node& each = details.set("sequences", Node::table());
    for (const RunResult& sequence : sequences) {
      counts += sequence.evaluation.counts;
      each.set(sequence.scenario, to_node(sequence.evaluation.scores));
    }
    scores = to_scores(counts);
  } else if (flags.details) {
    details = details_node(sequences.front().evaluation);
    details.set("events", events_node(sequences.front().evaluation, names));
  }
  if (!flags.json)
    return print_result(metrics_text(scores, flags.details) + (flags.details ? details_text(details) : ""));
  Node all = to_node(scores);
  if (flags.details) all.merge(details);
  print_result(to_json(all) + "\n");
}

}  // namespace trackbench::harness
