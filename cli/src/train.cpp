#include "flags.hpp"
#include "harness/detection.hpp"

namespace trackbench::cli {
namespace {

struct TrainCommand {
  TrainJob job;
  std::string sensor;

  explicit TrainCommand(CLI::App& app) {
    app.add_option("sensor", sensor, "Which model to train")
        ->required()
        ->check(CLI::IsMember({"laser", "camera"}));
    add_samples(app, job.samples);
    add_repeated(app, "--set", job.settings, "KEY=VALUE for an option that \"list train\" shows");
    add_jobs(app, job.jobs);
    app.add_option("--out", job.out, "The model file")->required();
  }

  int operator()(const Registry& /*registry*/, Console& console) {
    job.camera = sensor == "camera";
    print_result(job.out + ": " + train_model(job, console) + "\n");
    return fine;
  }
};

}  // namespace

Action train_command(CLI::App& app) { return action_of<TrainCommand>(app); }

}  // namespace trackbench::cli
