#include "cli/publish.hpp"

#include <fmt/core.h>
#include <unistd.h>

#include "cli/commands.hpp"
#include "core/files.hpp"
#include "report/report.hpp"
#include "results/leaderboard.hpp"

namespace trackbench::harness {

int publish(const OutputFolder& out, const std::string& title, Results results, std::vector<Record> records) {
  std::vector<RunResult>& runs = results.runs;
  FilmShelf shelf;
  for (Record& record : records) {
    if (!record.film.empty() && shelf.admit(record.runs)) shelf.put(record.runs, std::move(record.film));
    std::move(record.runs.begin(), record.runs.end(), std::back_inserter(runs));
  }
  sort_runs(runs);
  write_file(out / "results.csv", results_csv(runs));
  write_file(out / "results.json", results_json(results));
  write_file(out / "events.csv", events_csv(runs));
  write_file(out / "report.html", report_html(title, results, shelf.films()));
  write_file(out / "timing.csv", timing_csv(runs));
  print_result(leaderboard(runs));

  constexpr int most_shown = 5;
  int failures = 0;
  for (const RunResult& run : runs) {
    if (run.status == Status::failed && ++failures <= most_shown)
      fmt::print(stderr, "{} failed on {}, seed {}: {}\n", run.tracker, run.scenario, run.seed, run.message);
  }
  if (failures > most_shown)
    fmt::print(stderr, "{} more runs failed; results.json has each cause\n", failures - most_shown);
  if (isatty(STDERR_FILENO) != 0) fmt::print(stderr, "Report: {}\n", (out / "report.html").string());
  return failures > 0 ? run_failed : fine;
}

}  // namespace trackbench::harness
