#include "scoring.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "core/text.hpp"

namespace trackbench::cli {
namespace {

std::string metrics_text(const Scores& scores, bool all) {
  const std::vector<std::string> headline{
      "hota", "deta", "assa",  "mota",   "motp",      "idf1",           "idsw",          "frag",        "tp",
      "fp",   "fn",   "gospa", "recall", "precision", "hota_footprint", "position_rmse", "scored_share"};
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

void add_fields(CLI::App& app, recordings::ObjectTopics& topics) {
  app.add_option_function<std::string>(
      topics.fields_flag, [&topics](const std::string& text) { topics.fields = split(text, ','); },
      "KEY=PATH,...: where the topic's messages keep their objects, as in 'id=items[].id,pose=items[].pose'");
}

}  // namespace

void add_matching(CLI::App& app, Matching& matching) {
  app.add_option_function<std::string>(
         "--match",
         [&matching](const std::string& name) {
           matching = static_cast<Matching>(std::ranges::find(matching_names, name) - matching_names.begin());
         },
         "Match by the overlap of oriented boxes, on the ground or in space")
      ->check(CLI::IsMember(std::vector(matching_names.begin() + 1, matching_names.end())));
}

void ScoreFlags::declare(CLI::App& app) {
  app.add_option("--gate", numbers.options.gate, "Match distance, m")
      ->check(within(1e-6, 1e6))
      ->capture_default_str();
  app.add_option("--cutoff", numbers.options.cutoff, "GOSPA and OSPA cut-off, m")
      ->check(within(1e-6, 1e6))
      ->capture_default_str();
  app.add_option("--order", numbers.options.order, "GOSPA and OSPA exponent")
      ->check(within(1, 10))
      ->capture_default_str();
  add_matching(app, numbers.options.matching);
  app.add_option_function<std::string>(
         "--class",
         [this](const std::string& name) {
           numbers.kitti_class = name == "car" ? KittiClass::car : KittiClass::pedestrian;
         },
         "Which of KITTI's classes is scored; cars by default")
      ->transform(CLI::IsMember(kitti_class_names, CLI::ignore_case));
  app.add_option("--bearing", bearing, "MIN_DEG,MAX_DEG: score only this sector around the origin");
  app.add_option("--range", numbers.area.range,
                 "Score only what is this near the sensor, or for files the origin, m")
      ->check(within(1e-6, 1e8));
  app.add_option("--region", region, "X1,Y1,X2,Y2,X3,Y3,...: score only inside this polygon");
  app.add_option("--time-offset", numbers.time_offset, "Seconds to add to the tracks' times")
      ->check(within(-4e9, 4e9));
  app.add_option("--transform", transform, "X,Y,YAW_DEG of the tracks' frame in the truth's");
  add_columns(app, "--truth-columns", numbers.truth_columns);
  add_repeated(app, "--truth-topic", numbers.truth_topics.topics,
               "Take the truth from this topic or tf frame of a recording");
  add_fields(app, numbers.truth_topics);
  app.add_option("--truth-offset", truth_offset,
                 "X,Y,YAW_DEG of the object's centre in the pose on --truth-topic");
  add_repeated(app, "--tracks-topic", numbers.track_topics.topics,
               "Take tracks from this topic of a recording");
  add_fields(app, numbers.track_topics);
  app.add_flag_callback(
      "--no-interpolate", [this] { numbers.interpolate = false; },
      "Match frames within 1 ms only, even at different rates");
  app.add_flag_function(
      "--interpolate", [this](std::int64_t count) { numbers.interpolate = count > 0; },
      "Interpolate the truth to the tracks' times");
  app.add_option("--max-gap", numbers.max_gap, "Longest gap in the truth to interpolate across, s")
      ->check(within(0, 1e6))
      ->capture_default_str();
  app.add_flag("--details", details, "Add every metric, the breakdowns and each failure");
  app.add_flag("--json", json, "Print every metric as one JSON object");
}

Scoring ScoreFlags::scoring() const {
  Scoring whole = numbers;
  whole.bearing_deg = parse_numbers("--bearing", bearing, "MIN_DEG,MAX_DEG");
  whole.truth_from_tracks = parse_pose("--transform", transform);
  whole.truth_topics.offset = parse_pose("--truth-offset", truth_offset).value_or(Pose2{});
  if (whole.truth_topics.topics.empty() && (!truth_offset.empty() || !whole.truth_topics.fields.empty()))
    throw InputError("--truth-offset and --truth-fields need --truth-topic");
  if (whole.track_topics.topics.empty() && !whole.track_topics.fields.empty())
    throw InputError("--track-fields needs --tracks-topic");
  const std::size_t corners = std::max<std::size_t>(3, split(region, ',').size() / 2);
  const auto places = parse_numbers("--region", region, join(std::vector<std::string>(corners, "X,Y"), ","));
  for (std::size_t i = 0; i < places.size(); i += 2) whole.area.region.push_back({places[i], places[i + 1]});
  return whole;
}

Node ScoreFlags::values_of(const ScoreSummary& summary) const {
  Node all = to_node(summary.scores);
  if (details) all.merge(summary.details);
  return all;
}

std::string ScoreFlags::text_of(const ScoreSummary& summary) const {
  if (json) return to_json(values_of(summary)) + "\n";
  return metrics_text(summary.scores, details) + (details ? details_text(summary.details) : "");
}

}  // namespace trackbench::cli
