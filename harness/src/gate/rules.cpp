#include <algorithm>

#include <set>

#include "core/text.hpp"
#include "harness/gate.hpp"

namespace trackbench::harness {
namespace {

void read_by_metric(const Section& table, Bound bound, std::map<std::string, double>& values) {
  auto known = metric_names();
  if (values.contains(false_tracks)) known.emplace_back(false_tracks);
  for (const Node& item : table.node().items) {
    if (std::find(known.begin(), known.end(), item.key) == known.end()) {
      table.fail(item, "unknown metric " + quote(item.key) + suggestion(item.key, known));
    }
    values[item.key] = table.to_number(item, bound);
  }
}

}  // namespace

void check_metric(const std::string& metric) {
  const auto metrics = metric_names();
  if (std::find(metrics.begin(), metrics.end(), metric) == metrics.end())
    throw InputError({"--metric"}, "unknown metric " + quote(metric) + suggestion(metric, metrics));
}

double loss_sign(std::string_view metric) {
  static const std::set<std::string_view> costs{"idsw",
                                                "frag",
                                                "fp",
                                                "fn",
                                                "ml",
                                                "mlr",
                                                "fp_per_frame",
                                                "idfp",
                                                "idfn",
                                                "ospa",
                                                "nees",
                                                "never_tracked",
                                                "time_to_first_track",
                                                "dropped_measurements"};
  const bool cost = costs.contains(metric) || metric.starts_with("gospa") || metric.ends_with("_rmse") ||
                    metric.ends_with("_error") || metric.starts_with("false_");
  return cost ? 1 : -1;
}

GateRules::GateRules(const Node& table) {
  Section section(table, "gate");
  alpha = section.number("alpha", positive_up_to(0.5), alpha);
  latency_ms = section.optional_number("latency_ms", positive);
  fail_undecided = section.flag("fail_undecided", fail_undecided);
  read_by_metric(section.table("tolerance"), non_negative, tolerance);
  read_by_metric(section.table("floor"), any_number, floor);
  read_by_metric(section.table("ceiling"), any_number, ceiling);
  section.finish();
}

}  // namespace trackbench::harness
