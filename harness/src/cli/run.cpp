#include <fmt/core.h>

#include "cli/commands.hpp"
#include "core/files.hpp"
#include "results/output_folder.hpp"
#include "run/runner.hpp"

namespace trackbench::harness {

int execute(const RunCommand& command, const Registry& registry) {
  const Plan plan = make_plan(command.request, registry);
  const OutputFolder out(command.out, {"results.csv", "results.json", "timing.csv"});
  const std::vector<RunResult> runs = run_all(plan, command.jobs);
  write_file(out / "results.csv", results_csv(runs));
  write_file(out / "results.json", results_json(runs));
  write_file(out / "timing.csv", timing_csv(runs));
  print_result(leaderboard(runs));
  int code = fine;
  for (const RunResult& run : runs) {
    if (run.status != Status::failed) continue;
    fmt::print(stderr, "{} failed on {}, seed {}: {}\n", run.tracker, run.scenario, run.seed, run.message);
    code = run_failed;
  }
  return code;
}

}  // namespace trackbench::harness
