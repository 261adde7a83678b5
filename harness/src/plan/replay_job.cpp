#include "plan/replay_job.hpp"

#include <fmt/core.h>

#include <set>

#include "core/files.hpp"
#include "core/text.hpp"
#include "recordings/data_set.hpp"
#include "recordings/writer.hpp"
#include "sim/scenario.hpp"

namespace trackbench::harness {
namespace {

/// From [x, y, yaw_deg].
std::optional<Pose2> pose_in(Section& entry, std::string_view key) {
  const Node* value = entry.find(key);
  if (value == nullptr) return std::nullopt;
  const auto numbers = entry.to_numbers(*value, coordinate, 3);
  return Pose2{{numbers[0], numbers[1]}, to_radians(numbers[2])};
}

}  // namespace

ReplayJob read_recording_entry(Section& entry) {
  namespace fs = std::filesystem;
  const std::string& suite = entry.node().where.file;
  ReplayJob job{.recording = fs::path(suite).parent_path() / entry.text("file"),
                .truth = sim::path_in(entry, "truth"),
                .argument = suite};
  std::error_code ignored;
  if (!fs::exists(job.recording, ignored))
    entry.fail("file", "there is no file " + quote(job.recording.string()));
  job.name = entry.text("name", job.recording.stem().string());
  const std::vector<std::string> motions{"auto", "none", "scan-matching"};
  job.playback = {entry.texts("topics"),
                  entry.text("pose_topic", ""),
                  {},
                  motions[entry.choice("ego_motion", motions, 0)],
                  entry.optional_number("rate", between(0.01, 500))};
  job.playback.mount = pose_in(entry, "mount");
  job.sensor_frame = entry.choice("frame", {"world", "sensor"}, 0) == 1;
  job.scoring.options = {entry.number("gate", positive_up_to(1000), 2),
                         entry.number("cutoff", positive_up_to(1000), 2)};
  if (const Node* bearing = entry.find("bearing_deg"))
    job.scoring.bearing_deg = entry.to_numbers(*bearing, between(-360, 360), 2);
  if (entry.find("interpolate") != nullptr) job.scoring.interpolate = entry.flag("interpolate", false);
  job.scoring.area = entry.area();
  job.scoring.time_offset = entry.number("time_offset", between(-4e9, 4e9), 0);
  job.scoring.truth_columns = entry.texts("truth_columns");
  job.scoring.truth_from_tracks = pose_in(entry, "transform");
  entry.finish();

  // The files count by their content, wherever they lie.
  std::set<std::string> parts{recordings::checksum_of(job.truth)};
  for (const Node& item : entry.node().items) {
    if (item.key != "file" && item.key != "truth") parts.insert(item.key + to_json(item));
  }
  const bool split = fs::is_directory(job.recording, ignored);
  for (const fs::path& file :
       split ? std::set<fs::path>(fs::directory_iterator(job.recording), {}) : std::set{job.recording}) {
    if (fs::is_regular_file(file, ignored)) parts.insert(recordings::checksum_of(file));
  }
  job.fingerprint = fmt::format("{:016x}", hash_text(join({parts.begin(), parts.end()})));
  return job;
}

std::vector<ReplayJob> read_data_set(const std::filesystem::path& folder) {
  std::vector<ReplayJob> jobs;
  for (const recordings::DataSetRun& stored : recordings::read_manifest(folder)) {
    Section run(stored.entry, "");
    jobs.push_back({.name = run.text("scenario"),
                    .recording = stored.recording(),
                    .truth = stored.truth(),
                    .scoring = {.options = {run.number("gate", positive), run.number("cutoff", positive)}},
                    .seed = static_cast<std::int64_t>(run.number("seed", between(0, 9e15))),
                    .argument = folder.string(),
                    .fingerprint = run.text("fingerprint"),
                    .simulated = true});
  }
  return jobs;
}

}  // namespace trackbench::harness
