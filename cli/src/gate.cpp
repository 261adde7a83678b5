#include "harness/gate.hpp"
#include "flags.hpp"

namespace trackbench::cli {
namespace {

struct GateCommand {
  GateJob job;
  bool all = false;

  explicit GateCommand(CLI::App& app) {
    app.add_option("baseline", job.baseline, "Results folder or results.json")->required();
    app.add_option("candidate", job.candidate, "Results folder or results.json")->required();
    app.add_option("--baseline-tracker", job.baseline_tracker, "Compare this tracker of the baseline");
    app.add_option("--candidate-tracker", job.candidate_tracker, "Compare this tracker of the candidate");
    add_repeated(app, "--set", job.settings,
                 "KEY=VALUE for the suite's [gate] table, such as tolerance.hota=0.01");
    app.add_flag("--fail-undecided", job.fail_undecided,
                 "Exit 1 also for a loss that the seeds cannot tell from noise");
    app.add_flag("--all", all, "Print every finding, not only the worst few");
    app.add_option("--report-url", job.report_url,
                   "Where the candidate's report.html will be served, for links in the two files");
    app.add_option("--junit", job.junit, "Write JUnit XML to this file");
    app.add_option("--markdown", job.markdown, "Write a Markdown summary to this file");
  }

  int operator()(const Registry& /*registry*/, Console& /*console*/) {
    const GateReport report = gate_results(job);
    print_result(to_text(report, all));
    if (!report.compared)
      throw InputError({job.baseline},
                       "has no result for any run of " + job.candidate + ", so nothing was compared");
    return report.failed() ? regression : fine;
  }
};

}  // namespace

Action gate_command(CLI::App& app) { return action_of<GateCommand>(app); }

}  // namespace trackbench::cli
