#include "trackbench/harness/command_line.hpp"

#include <fmt/core.h>

#include <CLI/CLI.hpp>

#include <csignal>

#include "cli/commands.hpp"
#include "core/text.hpp"
#include "sick/emulator.hpp"

namespace trackbench {
namespace harness {
namespace {

constexpr std::int64_t largest_seed = 1'000'000'000'000'000;

/// CLI11's own range check lets NaN through, and prints its limits with six decimals.
CLI::Validator within(double low, double high) {
  return {[=](const std::string& text) {
            const auto value = parse_number(text);
            return value && *value >= low && *value <= high
                       ? ""
                       : fmt::format("{} is not a number from {} to {}", quote(text), low, high);
          },
          ""};
}

void add_repeated(CLI::App& app, const std::string& flag, std::vector<std::string>& values,
                  const std::string& help) {
  app.add_option(flag, values, help + "; may be repeated")->allow_extra_args(false);
}

void add_rate(CLI::App& app, std::optional<double>& rate) {
  app.add_option("--rate", rate, "Scans per second, for a recording without times")->check(within(0.01, 500));
}

void add_duration(CLI::App& app, std::optional<double>& duration) {
  app.add_option("--duration", duration,
                 "Stop reading a live scanner after this many seconds, and not only at Ctrl-C")
      ->check(within(0.001, 1e7));
}

void add_jobs(CLI::App& app, int& jobs) {
  app.add_option("--jobs", jobs, "Threads; by default one per core")->check(within(1, 1024));
}

void add_request(CLI::App& app, Request& request) {
  app.add_option("inputs", request.inputs,
                 "Scenarios, suites, folders or data sets, as paths or bundled names")
      ->required();
  add_repeated(app, "--set", request.settings,
               "KEY=VALUE for a parameter, a scenario key or a tracker option");
  app.add_option("--seeds", request.seeds, "How many seeds; by default the suite's number, or 1")
      ->check(within(1, most_seeds));
  app.add_option("--seed", request.first_seed, "The first seed")
      ->check(within(0, largest_seed))
      ->capture_default_str();
}

void add_score_flags(CLI::App& app, ScoreFlags& flags) {
  app.add_option("--gate", flags.scoring.options.gate, "Match distance, m")
      ->check(within(1e-6, 1e6))
      ->capture_default_str();
  app.add_option("--cutoff", flags.scoring.options.cutoff, "GOSPA and OSPA cut-off, m")
      ->check(within(1e-6, 1e6))
      ->capture_default_str();
  app.add_option("--order", flags.scoring.options.order, "GOSPA and OSPA exponent")
      ->check(within(1, 10))
      ->capture_default_str();
  app.add_option("--bearing", flags.bearing, "MIN_DEG,MAX_DEG: score only this sector around the origin");
  app.add_flag("--interpolate", flags.scoring.interpolate, "Interpolate the truth to the tracks' times");
  app.add_option("--max-gap", flags.scoring.max_gap, "Longest gap in the truth to interpolate across, s")
      ->check(within(0, 1e6))
      ->capture_default_str();
  app.add_flag("--details", flags.details, "Add every metric, the breakdowns and each failure");
  app.add_flag("--json", flags.json, "Print every metric as one JSON object");
}

void add_cluster(CLI::App& app, ClusterFlags& flags) {
  auto* shard =
      app.add_option("--shard", flags.shard, "I/N: do only the Ith of N parts, for \"merge\" to join");
  app.add_option("--slurm", flags.slurm,
                 "Submit this many shards as a Slurm job array, and a job that merges them")
      ->check(within(1, most_shards))
      ->excludes(shard);
  add_repeated(app, "--sbatch", flags.sbatch, "An option for sbatch, as in --sbatch=--partition=short");
}

void declare(CLI::App& app, MergeCommand& command) {
  app.add_option("folders", command.folders, "The shards' folders, or a folder of them")->required();
  app.add_option("--out", command.out, "Folder for the whole")->required();
}

void declare(CLI::App& app, StressCommand& command) {
  app.add_option("scenario", command.request.inputs, "A path or a bundled name")->required()->expected(1);
  app.add_option("--tracker", command.request.trackers, "A name or a tracker file")
      ->required()
      ->expected(1)
      ->allow_extra_args(false);
  add_repeated(app, "--set", command.request.settings,
               "KEY=VALUE for a parameter, a scenario key or a tracker option");
  app.add_option("--metric", command.metric, "What to make worst")->capture_default_str();
  app.add_option("--budget", command.budget, "Runs for the search")
      ->check(within(1, 1e6))
      ->capture_default_str();
  app.add_option("--confirm", command.confirm, "Fresh seeds for each case found")
      ->check(within(2, 1e4))
      ->capture_default_str();
  app.add_option("--keep", command.keep, "Most cases to write")->check(within(1, 100))->capture_default_str();
  app.add_option("--method", command.method, "How to search")
      ->check(CLI::IsMember({"cross-entropy", "random"}))
      ->capture_default_str();
  app.add_option("--seed", command.request.first_seed, "The first seed")
      ->check(within(0, largest_seed))
      ->capture_default_str();
  add_jobs(app, command.jobs);
  app.add_option("--out", command.out, "Folder for the scenario files")->capture_default_str();
}

void declare(CLI::App& app, RunCommand& command) {
  add_request(app, command.request);
  add_cluster(app, command.cluster);
  add_repeated(app, "--tracker", command.request.trackers,
               "A name or a tracker file; by default the suite's, or all");
  app.add_option("--tracker-seed", command.request.tracker_seed,
                 "Other random numbers for the trackers alone")
      ->check(within(0, largest_seed));
  app.add_flag("--save-tracks", command.save_tracks, "Also write each run's truth and tracks as CSV");
  add_jobs(app, command.jobs);
  app.add_option("--out", command.out, "Folder for the results")->capture_default_str();
}

void declare(CLI::App& app, ScoreCommand& command) {
  app.add_option("--truth", command.truth, "Truth file; several sequences are combined")->required();
  app.add_option("--tracks", command.tracks, "Tracks file, one for each truth file")->required();
  app.add_option("--format", command.format, "CSV with time,id,x,y, or MOTChallenge boxes")
      ->check(CLI::IsMember({"csv", "mot15", "mot17", "mot20"}))
      ->capture_default_str();
  add_score_flags(app, command.flags);
}

void declare(CLI::App& app, ReplayCommand& command) {
  app.add_option("recording", command.recording, "The recording, or a live scanner as sick://HOST")
      ->required();
  add_duration(app, command.duration);
  app.add_option("--tracker", command.tracker, "A name or a tracker file")->required();
  add_repeated(app, "--set", command.settings, "KEY=VALUE for a tracker option");
  add_repeated(app, "--topic", command.playback.topics, "A sensor stream to use");
  app.add_option("--pose-topic", command.playback.pose_topic, "The stream with the platform's pose");
  app.add_option("--ego-motion", command.playback.ego_motion,
                 "Where the pose comes from without --pose-topic")
      ->check(CLI::IsMember({"auto", "none", "scan-matching"}))
      ->capture_default_str();
  add_rate(app, command.playback.rate);
  app.add_option("--mount", command.mount, "X,Y,YAW_DEG of the sensor on the platform");
  app.add_option("--frame", command.frame, "Frame of tracks.csv and of the truth")
      ->check(CLI::IsMember({"world", "sensor"}))
      ->capture_default_str();
  app.add_option("--truth", command.truth, "Truth CSV to score against");
  add_score_flags(app, command.flags);
  app.add_option("--out", command.out, "Folder for the results")->required();
}

void declare(CLI::App& app, GenerateCommand& command) {
  add_request(app, command.request);
  add_cluster(app, command.cluster);
  add_jobs(app, command.jobs);
  app.add_option("--out", command.out, "Folder of the data set; runs that it has already are kept")
      ->required();
}

void add_samples(CLI::App& app, SampleRequest& samples) {
  app.add_option("inputs", samples.inputs,
                 "Generated data sets, KITTI folders, tables of boxes, images or recordings")
      ->required();
  app.add_option("--masks", samples.masks, "Folder with an instance mask for each image file");
  app.add_option("--truth", samples.truth, "Truth CSV of a recording, in its sensor's frame");
  app.add_option("--class", samples.object_class, "The class of labels that have none")
      ->check(CLI::IsMember({"pedestrian", "car"}));
  add_repeated(app, "--topic", samples.topics, "A stream of a recording to use");
  app.add_option("--every", samples.every, "Use only every Nth scan or image")->check(within(1, 1e6));
}

void declare(CLI::App& app, TrainCommand& command) {
  app.add_option("sensor", command.sensor, "Which model to train")
      ->required()
      ->check(CLI::IsMember({"laser", "camera"}));
  add_samples(app, command.samples);
  add_repeated(app, "--set", command.settings, "KEY=VALUE for an option that \"list train\" shows");
  add_jobs(app, command.jobs);
  app.add_option("--out", command.out, "The model file")->required();
}

void declare(CLI::App& app, DetectCommand& command) {
  add_samples(app, command.samples);
  app.add_option("--model", command.models,
                 "A model file, or the bundled laser or camera; give one of each to fuse them")
      ->required()
      ->allow_extra_args(false);
  add_repeated(app, "--set", command.settings, "KEY=VALUE for an option that \"list detect\" shows");
  app.add_option("--heights", command.heights,
                 "MIN,MAX in pixels; by default half to twice the training height");
  app.add_option("--range", command.range, "Only what is this near a lidar counts, m")
      ->check(within(1, 1000))
      ->capture_default_str();
  app.add_option("--bearing", command.bearing, "MIN_DEG,MAX_DEG: only this sector of a scan counts");
  app.add_option("--draw", command.draw, "How many images or scans to draw")
      ->check(within(0, 100000))
      ->capture_default_str();
  app.add_flag("--json", command.json, "Print the rates as JSON");
  add_jobs(app, command.jobs);
  app.add_option("--out", command.out, "Folder for the results")->required();
}

void declare(CLI::App& app, InspectCommand& command) {
  app.add_option("recording", command.recording, "A file, or the folder of a ROS 2 or split recording")
      ->required();
  app.add_flag("--json", command.json, "Print one JSON object");
}

void declare(CLI::App& app, ConvertCommand& command) {
  app.add_option("recording", command.recording, "The recording")->required();
  app.add_option("out", command.out, "A .csv file of returns, or an .mcap file")->required();
  add_repeated(app, "--topic", command.topics, "Keep only this stream");
}

void declare(CLI::App& app, CalibrateCommand& command) {
  app.add_option("recording", command.recording, "A recording from a fixed scanner")->required();
  app.add_option("--topic", command.topics, "The scanner, if there are several")->expected(1);
  add_rate(app, command.rate);
  app.add_option("--out", command.out, "Also write the preset to this .toml file");
  app.add_flag("--json", command.json, "Print the measurements instead of the preset");
}

void declare(CLI::App& app, RecordCommand& command) {
  app.add_option("scanners", command.addresses,
                 "sick://HOST[:PORT] or sick:///dev/DEVICE, with ?KEY=VALUE&...")
      ->required();
  app.add_option("--out", command.out, "The new .mcap file")->required();
  add_duration(app, command.duration);
  app.add_flag("--raw", command.raw, "Also keep each scanner's bytes, in a .bin file beside it");
  app.add_flag("--save-settings", command.save_settings, "Write the settings to the scanner's EEPROM");
}

void declare(CLI::App& app, EmulateCommand& command) {
  app.add_option("scenario", command.request.inputs, "A path or a bundled name")->required()->expected(1);
  add_repeated(app, "--set", command.request.settings, "KEY=VALUE for a parameter or a scenario key");
  app.add_option("--seed", command.request.first_seed, "The seed")
      ->check(within(0, largest_seed))
      ->capture_default_str();
  app.add_option("--sensor", command.sensor, "The lidar's id; by default the first");
  app.add_option("--protocol", command.protocol, "By default cola, which answers in either dialect")
      ->check(CLI::IsMember({"cola", "cola-a", "cola-b", "lms2xx"}));
  auto* pty = app.add_flag("--pty", command.pty, "Serve an LMS2xx on a pseudo-terminal");
  app.add_option("--listen", command.listen, "The address to serve on")->capture_default_str()->excludes(pty);
  app.add_option("--port", command.port, "The TCP port; by default any free one")
      ->check(within(0, 65535))
      ->excludes(pty);
  app.add_flag("--loop", command.loop, "Start the scenario again at its end");
  add_repeated(app, "--fault", command.faults, "KIND@SCAN, with a kind of " + join(sick::fault_names));
}

void declare(CLI::App& app, GateCommand& command) {
  app.add_option("baseline", command.baseline, "Results folder or results.json")->required();
  app.add_option("candidate", command.candidate, "Results folder or results.json")->required();
  app.add_option("--baseline-tracker", command.baseline_tracker, "Compare this tracker of the baseline");
  app.add_option("--candidate-tracker", command.candidate_tracker, "Compare this tracker of the candidate");
  add_repeated(app, "--set", command.settings,
               "KEY=VALUE for the suite's [gate] table, such as tolerance.hota=0.01");
  app.add_option("--junit", command.junit, "Write JUnit XML to this file");
  app.add_option("--markdown", command.markdown, "Write a Markdown summary to this file");
}

void declare(CLI::App& app, ListCommand& command) {
  app.add_option("name", command.name,
                 "A tracker or sensor for its options; a scenario, suite or rig for its text");
}

void declare(CLI::App& app, CheckCommand& command) {
  app.add_option("files", command.files, "Scenarios, suites, tracker files or CSV files")->required();
}

class CommandLine {
 public:
  explicit CommandLine(Registry registry) : registry_(std::move(registry)) {
    app_.set_version_flag("--version", "trackbench " TRACKBENCH_VERSION);
    app_.require_subcommand(0, 1);
    app_.footer("Example:\n  trackbench run smoke --out results");
    add<RunCommand>(app_, "run", "Simulate, track and score scenarios",
                    "run smoke --tracker pmb --tracker gnn --out results");
    add<ReplayCommand>(app_, "replay", "Track a recording", "replay drive.mcap --tracker pmb --out replayed");
    add<ScoreCommand>(app_, "score", "Score a file of tracks against truth",
                      "score --truth truth.csv --tracks tracks.csv --gate 1");
    add<GateCommand>(app_, "gate", "Test whether a candidate's results are worse than a baseline's",
                     "gate before after --junit gate.xml");
    add<GenerateCommand>(app_, "generate", "Write scenarios out as a data set",
                         "generate smoke --seeds 10 --out data");
    add<MergeCommand>(app_, "merge", "Join the shards of a run or a data set",
                      "merge shard-1 shard-2 --out results");
    add<StressCommand>(app_, "stress", "Search a scenario's parameters for where a tracker does worst",
                       "stress near-miss --tracker gnn --out worst");
    add<TrainCommand>(app_, "train", "Learn to detect pedestrians and cars in scans or images",
                      "train laser data --out my-laser.model");
    add<DetectCommand>(app_, "detect", "Find pedestrians and cars in scans or images, and rate the result",
                       "detect data --model laser --out found");
    add<InspectCommand>(app_, "inspect", "List the streams of a recording", "inspect drive.mcap");
    add<ConvertCommand>(app_, "convert", "Rewrite a recording as CSV or MCAP",
                        "convert drive.mcap returns.csv");
    add<CalibrateCommand>(app_, "calibrate", "Measure a real scanner's noise and make a preset of it",
                          "calibrate fixed-scanner.mcap --out my-scanner.toml");
    CLI::App& sick = *app_.add_subcommand("sick", "Record or emulate SICK scanners")
                          ->require_subcommand(1)
                          ->footer("Example:\n  trackbench sick emulate open-road");
    add<RecordCommand>(sick, "record", "Record live scanners to MCAP",
                       "sick record sick://SCANNER --duration 60 --out drive.mcap");
    add<EmulateCommand>(sick, "emulate", "Serve a scenario's lidar as a real device, and print its address",
                        "sick emulate open-road --port 2112");
    add<ListCommand>(app_, "list", "Show trackers, sensors, scenarios and their options", "list pmb");
    add<CheckCommand>(app_, "check", "Check files without running them", "check crossing.toml truth.csv");
  }

  int run(int argc, const char* const* argv) {
    try {
      app_.parse(argc, argv);
    } catch (const CLI::ParseError& error) {
      if (error.get_exit_code() == 0) return app_.exit(error);
      throw InputError(std::string(error.what()) + "; see --help");
    }
    if (action_) return action_();
    fmt::print(stderr, "{}", app_.help());
    return bad_input;
  }

 private:
  template <class Command>
  void add(CLI::App& parent, const std::string& name, const std::string& summary,
           const std::string& example) {
    const auto command = std::make_shared<Command>();
    CLI::App* app = parent.add_subcommand(name, summary)->footer("Example:\n  trackbench " + example);
    declare(*app, *command);
    app->callback([this, command] { action_ = [this, command] { return execute(*command, registry_); }; });
  }

  Registry registry_;
  CLI::App app_{"Simulator and benchmark for multi-object trackers", "trackbench"};
  std::function<int()> action_;
};

}  // namespace
}  // namespace harness

int run_command_line(int argc, const char* const* argv, std::vector<TrackerType> extra_trackers) {
  std::signal(SIGXFSZ, SIG_IGN);  // A limit on file size then is an error like a full disk.
  try {
    harness::Registry registry = builtin_trackers();
    for (TrackerType& extra : extra_trackers) {
      // The user's own wins, so that a later built-in of the same name breaks nothing.
      std::erase_if(registry, [&](const TrackerType& type) { return type.name == extra.name; });
      registry.push_back(std::move(extra));
    }
    return harness::CommandLine(std::move(registry)).run(argc, argv);
  } catch (const InputError& error) {
    fmt::print(stderr, "{}\n", error.what());
    return harness::bad_input;
  } catch (const std::filesystem::filesystem_error& error) {
    fmt::print(stderr, "{}: {}\n", error.path1().string(), error.code().message());
    return harness::bad_input;
  } catch (const std::bad_alloc&) {
    std::fputs("trackbench ran out of memory; use a smaller input, or fewer --jobs\n", stderr);
    return harness::run_failed;
  } catch (const std::exception& error) {
    fmt::print(stderr, "trackbench failed: {}\n", error.what());
    return harness::run_failed;
  }
}

}  // namespace trackbench
