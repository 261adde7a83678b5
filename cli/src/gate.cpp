#include "harness/gate.hpp"
#include "flags.hpp"

namespace trackbench::cli {
namespace {

struct GateCommand {
  GateJob job;

  explicit GateCommand(CLI::App& app) {
    app.add_option("baseline", job.baseline, "Results folder or results.json")->required();
    app.add_option("candidate", job.candidate, "Results folder or results.json")->required();
    app.add_option("--baseline-tracker", job.baseline_tracker, "Compare this tracker of the baseline");
    app.add_option("--candidate-tracker", job.candidate_tracker, "Compare this tracker of the candidate");
    add_repeated(app, "--set", job.settings,
                 "KEY=VALUE for the suite's [gate] table, such as tolerance.hota=0.01");
    app.add_option("--junit", job.junit, "Write JUnit XML to this file");
    app.add_option("--markdown", job.markdown, "Write a Markdown summary to this file");
  }

  int operator()(const Registry& /*registry*/, Console& /*console*/) {
    const GateReport report = gate_results(job);
    print_result(to_text(report));
    return report.count(Verdict::regression) > 0 ? regression : fine;
  }
};

}  // namespace

Action gate_command(CLI::App& app) { return action_of<GateCommand>(app); }

}  // namespace trackbench::cli
