#include "scoring.hpp"

namespace trackbench::cli {
namespace {

struct ScoreCommand {
  ScoreJob job;
  std::string format = "csv";
  ScoreFlags flags;

  explicit ScoreCommand(CLI::App& app) {
    app.add_option("--truth", job.truth, "Truth file; several sequences are combined")->required();
    app.add_option("--tracks", job.tracks, "Tracks file, one for each truth file")->required();
    app.add_option("--format", format, "CSV with time,id,x,y, or MOTChallenge boxes")
        ->check(CLI::IsMember({"csv", "mot15", "mot17", "mot20"}))
        ->capture_default_str();
    add_columns(app, "--track-columns", flags.numbers.track_columns);
    flags.declare(app);
  }

  int operator()(const Registry& /*registry*/, Console& console) {
    if (format != "csv")
      job.mot = format == "mot15" ? MotRules::mot15 : format == "mot17" ? MotRules::mot17 : MotRules::mot20;
    job.scoring = flags.scoring();
    flags.print(score_files(job, console));
    return fine;
  }
};

}  // namespace

Action score_command(CLI::App& app) { return action_of<ScoreCommand>(app); }

}  // namespace trackbench::cli
