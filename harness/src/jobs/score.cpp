#include <set>

#include "pipeline/scoring.hpp"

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

ScoreSummary score_files(const ScoreJob& job, Progress& progress) {
  if (job.truth.size() != job.tracks.size()) throw InputError("give one --tracks for each --truth");
  const Scoring& scoring = job.scoring;
  const bool boxes = job.mot.has_value();
  if (boxes && (scoring.interpolate == true || !scoring.bearing_deg.empty() || scoring.area.range ||
                !scoring.area.region.empty() || scoring.time_offset != 0 || scoring.truth_from_tracks ||
                !scoring.truth_columns.empty() || !scoring.track_columns.empty())) {
    throw InputError("the flags for times, places and columns apply to --format csv only");
  }
  std::vector<FilePair> pairs;
  for (std::size_t i = 0; i < job.truth.size(); ++i) {
    if (std::error_code ignored; boxes && fs::is_directory(job.truth[i], ignored)) {
      add_sequences(job.truth[i], job.tracks[i], pairs);
    } else {
      pairs.push_back({job.tracks[i], job.truth[i], job.tracks[i]});
    }
  }

  IdNames names;
  std::vector<RunResult> sequences;
  for (const FilePair& pair : pairs) {
    Evaluation& evaluation = sequences.emplace_back(RunResult{pair.name}).evaluation;
    if (boxes) {
      evaluation = evaluate_mot(pair.truth, pair.tracks, *job.mot);
    } else {
      auto truth = read_truth_csv(pair.truth, names, {scoring.truth_columns, progress.warner()});
      TrackRows outside;
      auto tracks = read_tracks_csv(pair.tracks, names, {scoring.track_columns, progress.warner(), &outside});
      drop_outside(tracks, truth, outside, scoring.options.gate);
      reconcile(truth, tracks, scoring, range_from_origin,
                [&](const std::string& text) { progress.warn(pair.tracks.string() + ": " + text); });

      evaluation = evaluate(truth, tracks, scoring.options);
    }
    if (evaluation.counts.truth_rows == 0)
      progress.warn(
          pair.truth.string() +
          ": no truth is scored, so HOTA, MOTA and IDF1 mean nothing; they read 0, as in TrackEval");
  }
  return summarise(sequences, names);
}

}  // namespace trackbench::harness
