#pragma once

#include <optional>
#include <string>
#include <vector>

#include "cluster/shard.hpp"
#include "labelled/samples.hpp"
#include "plan/plan.hpp"
#include "trackbench/metrics/score.hpp"

/// Each command is a struct of its flags and a function that returns the exit code.
namespace trackbench::harness {

enum ExitCode : int { fine = 0, regression = 1, bad_input = 2, run_failed = 3 };

struct RunCommand {
  Request request;
  int jobs = 0;
  bool save_tracks = false;
  ClusterFlags cluster;
  std::string out = "results";
};
int execute(const RunCommand& command, const Registry& registry);

struct ScoreFlags {
  Scoring scoring;
  std::string bearing;

  bool json = false;
  bool details = false;
};

struct ScoreCommand {
  std::vector<std::string> truth;
  std::vector<std::string> tracks;
  std::string format = "csv";
  ScoreFlags flags;
};
int execute(const ScoreCommand& command, const Registry& registry);

struct ReplayCommand {
  std::string recording;
  std::string tracker;
  std::vector<std::string> settings;
  recordings::PlaybackOptions playback;
  std::string mount;
  std::string frame = "world";
  std::string truth;
  ScoreFlags flags;
  std::optional<double> duration;
  std::string out;
};
int execute(const ReplayCommand& command, const Registry& registry);

struct MergeCommand {
  std::vector<std::string> folders;
  std::string out;
};
int execute(const MergeCommand& command, const Registry& registry);

struct StressCommand {
  Request request;
  std::string metric = "hota";
  std::string method = "cross-entropy";
  int budget = 200;
  int confirm = 10;
  int keep = 3;
  int jobs = 0;
  std::string out = "stress";
};
int execute(const StressCommand& command, const Registry& registry);

struct GenerateCommand {
  Request request;
  ClusterFlags cluster;
  int jobs = 0;
  std::string out;
};
int execute(const GenerateCommand& command, const Registry& registry);

struct TrainCommand {
  std::string sensor;
  SampleRequest samples;
  std::vector<std::string> settings;
  int jobs = 0;
  std::string out;
};
int execute(const TrainCommand& command, const Registry& registry);

struct DetectCommand {
  SampleRequest samples;
  std::vector<std::string> models;
  std::vector<std::string> settings;
  std::string heights;
  std::string bearing;
  double range = 15;
  int draw = 20;
  bool json = false;
  int jobs = 0;
  std::string out;
};
int execute(const DetectCommand& command, const Registry& registry);

struct InspectCommand {
  std::string recording;
  bool json = false;
};
int execute(const InspectCommand& command, const Registry& registry);

struct ConvertCommand {
  std::string recording;
  std::string out;
  std::vector<std::string> topics;
};
int execute(const ConvertCommand& command, const Registry& registry);

struct CalibrateCommand {
  std::string recording;
  std::vector<std::string> topics;
  std::optional<double> rate;
  std::string out;
  bool json = false;
};
int execute(const CalibrateCommand& command, const Registry& registry);

struct RecordCommand {
  std::vector<std::string> addresses;
  std::string out;
  std::optional<double> duration;
  bool raw = false;
  bool save_settings = false;
};
int execute(const RecordCommand& command, const Registry& registry);

struct EmulateCommand {
  Request request;
  std::string protocol;
  std::string sensor;
  std::string listen = "127.0.0.1";
  int port = 0;
  bool pty = false;
  bool loop = false;
  std::vector<std::string> faults;
};
int execute(const EmulateCommand& command, const Registry& registry);

struct GateCommand {
  std::string baseline;
  std::string candidate;
  std::string baseline_tracker;
  std::string candidate_tracker;
  std::vector<std::string> settings;
  std::string junit;
  std::string markdown;
};
int execute(const GateCommand& command, const Registry& registry);

struct ListCommand {
  std::string name;
};
int execute(const ListCommand& command, const Registry& registry);

struct CheckCommand {
  std::vector<std::string> files;
};
int execute(const CheckCommand& command, const Registry& registry);

/// Writes to standard output, and throws if that fails.
void print_result(std::string_view text);
void warn(const std::string& text);

/// Writes each KEY=VALUE into the options that `describe` visits.
void read_settings(const std::vector<std::string>& settings,
                   const std::function<void(OptionVisitor&)>& describe);

/// A flag's value as comma-separated numbers, one for each part of `shape`, such as "X,Y".
std::vector<double> parse_numbers(const std::string& flag, const std::string& text, std::string_view shape);

}  // namespace trackbench::harness
