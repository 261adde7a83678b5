#include <fmt/core.h>

#include "core/text.hpp"
#include "harness/catalogue.hpp"
#include "metrics/object_csv.hpp"
#include "plan/plan.hpp"

namespace trackbench::harness {

std::string check_file(const std::string& file, const Registry& registry) {
  const std::string name = lower_case(file);
  if (name.ends_with(".csv") || name.ends_with(".tsv") || name.ends_with(".txt")) {
    IdNames names;
    read_tracks_csv(file, names);
    return fmt::format("{} frames", read_truth_csv(file, names).size());
  }
  if (name.ends_with(".toml") && is_tracker_file(read_toml(file)))
    return "tracker " + quote(load_tracker(file, registry, {}).name);
  const Plan plan = make_plan({{file}}, registry);
  if (!plan.replays.empty())
    return fmt::format("{} scenarios and {} recordings", plan.scenes.size(), plan.replays.size());
  return plan.scenes.size() == 1 ? "scenario " + quote(plan.scenes[0].file.name)
                                 : fmt::format("{} scenarios", plan.scenes.size());
}

}  // namespace trackbench::harness
