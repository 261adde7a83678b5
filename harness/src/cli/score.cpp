#include <fmt/core.h>

#include <set>

#include "cli/commands.hpp"
#include "cli/scoring.hpp"
#include "core/text.hpp"
#include "metrics/mot.hpp"
#include "run/replayer.hpp"

namespace trackbench::harness {
namespace {

namespace fs = std::filesystem;

struct FilePair {
  std::string name;
  fs::path truth;
  fs::path tracks;
};

std::optional<fs::path> first_present(std::initializer_list<fs::path> paths) {
  for (const fs::path& path : paths) {
    if (std::error_code ignored; fs::is_regular_file(path, ignored)) return path;
  }
  return std::nullopt;
}

/// MOTChallenge's layout: a folder of truth per sequence, and a file of tracks named after it.
void add_sequences(const fs::path& truth, const fs::path& tracks, std::vector<FilePair>& pairs) {
  const std::size_t before = pairs.size();
  for (const fs::path& folder : std::set<fs::path>(fs::directory_iterator(truth), {})) {
    const auto boxes = first_present({folder / "gt/gt.txt", folder / "gt.txt"});
    if (!boxes) continue;
    const std::string name = folder.filename().string();
    const fs::path usual = tracks / (name + ".txt");
    pairs.push_back({name, *boxes, first_present({usual, tracks / name / "tracks.txt"}).value_or(usual)});
  }
  if (pairs.size() == before) throw InputError({truth.string()}, "holds no SEQUENCE/gt/gt.txt");
}

}  // namespace

int execute(const ScoreCommand& command, const Registry& /*registry*/) {
  if (command.truth.size() != command.tracks.size()) throw InputError("give one --tracks for each --truth");
  const bool boxes = command.format != "csv";
  if (boxes && (command.flags.scoring.interpolate || !command.flags.bearing.empty())) {
    throw InputError("--interpolate and --bearing apply to --format csv only");
  }
  std::vector<FilePair> pairs;
  for (std::size_t i = 0; i < command.truth.size(); ++i) {
    if (std::error_code ignored; boxes && fs::is_directory(command.truth[i], ignored)) {
      add_sequences(command.truth[i], command.tracks[i], pairs);
    } else {
      pairs.push_back({command.tracks[i], command.truth[i], command.tracks[i]});
    }
  }

  IdNames names;
  std::vector<RunResult> sequences;
  for (const FilePair& pair : pairs) {
    Evaluation& evaluation = sequences.emplace_back(RunResult{pair.name}).evaluation;
    if (boxes) {
      evaluation = evaluate_mot(pair.truth, pair.tracks,
                                command.format == "mot15"   ? MotRules::mot15
                                : command.format == "mot17" ? MotRules::mot17
                                                            : MotRules::mot20);
    } else {
      auto truth = read_truth_csv(pair.truth, names);
      auto tracks = read_tracks_csv(pair.tracks, names);
      evaluation = evaluate_files(truth, tracks, scoring_of(command.flags), warn);
    }
  }
  print_scores(sequences, command.flags, names);
  return fine;
}

}  // namespace trackbench::harness
