#include "datasets/generator.hpp"

#include <algorithm>

#include "datasets/camera_files.hpp"
#include "harness/results.hpp"
#include "metrics/object_csv.hpp"
#include "recordings/writer.hpp"
#include "results/output_folder.hpp"
#include "sensors/simulation.hpp"

namespace trackbench::harness {
namespace {

using recordings::NpyWriter;

constexpr std::array array_names{"ranges", "instances", "classes", "times"};

std::string array_file(const SensorInfo& sensor, int which) {
  return file_name_for(sensor.id) + "." + array_names.at(which) + ".npy";
}

/// One lidar's training arrays. A label is a truth id or class, with 0 for scenery and -1 for no return or a
/// false one.
class LidarArrays {
 public:
  LidarArrays(const std::filesystem::path& folder, const SensorInfo& sensor, const std::vector<int>& shape)
      : ranges_(folder / array_file(sensor, 0), "<f4", shape),
        instances_(folder / array_file(sensor, 1), "<i4", shape),
        classes_(folder / array_file(sensor, 2), "|i1", shape),
        times_(folder / array_file(sensor, 3), "<f8", {}) {}

  void add(Time time, const LidarScan& scan, std::span<const int> labels, const sim::Scenario& scenario) {
    std::vector<std::int32_t> instances;
    std::vector<std::int8_t> classes;
    for (const int label : labels) {
      instances.push_back(label + 1);
      classes.push_back(
          static_cast<std::int8_t>(label < 0 ? label + 1 : static_cast<int>(scenario.actors[label].kind)));
    }
    ranges_.add_row(scan.ranges);
    instances_.add_row(instances);
    classes_.add_row(classes);
    times_.add_row(std::vector{to_seconds(time)});
  }

  void finish() {
    for (NpyWriter* array : {&ranges_, &instances_, &classes_, &times_}) array->finish();
  }

 private:
  NpyWriter ranges_, instances_, classes_, times_;
};

void write_run(const sim::Scenario& scenario, const std::filesystem::path& folder) {
  sensors::Simulation simulation(scenario);
  const auto& sensors = simulation.rig().sensors;
  recordings::RigWriter recording(folder / "recording.mcap", simulation.rig(),
                                  static_cast<std::int64_t>(scenario.seed),
                                  scenario.scoring.area.moved_by(scenario.origin));
  OutputFile truth(folder / "truth.csv");
  truth.write(truth_csv_header());
  std::map<int, LidarArrays> arrays;
  std::map<int, CameraFiles> cameras;
  for (int i = 0; i < std::ssize(sensors); ++i) {
    if (sensors[i].kind == SensorKind::camera) cameras.try_emplace(i, folder, sensors[i]);
  }
  simulation.run(
      [&](const Measurement& measurement, std::span<const int> labels) {
        recording.write(measurement);
        if (cameras.contains(measurement.sensor))
          cameras.at(measurement.sensor).add(measurement, labels, scenario);
        const auto* scan = std::get_if<LidarScan>(&measurement.data);
        if (scan == nullptr) return;
        const std::vector shape{scan->layers, scan->echoes, scan->beams};
        arrays.try_emplace(measurement.sensor, folder, sensors[measurement.sensor], shape)
            .first->second.add(measurement.time, *scan, labels, scenario);
      },
      [&](const Frame<Truth>& frame) {
        recording.write(frame);
        truth.write(csv_rows(frame));
        for (auto& entry : cameras) entry.second.add(frame);
      });
  for (int i = 0; i < std::ssize(sensors); ++i) {
    if (sensors[i].kind == SensorKind::lidar)
      arrays.try_emplace(i, folder, sensors[i], std::vector<int>{}).first->second.finish();
  }
  for (auto& entry : cameras) entry.second.finish();
  truth.commit();
  recording.finish();
}

/// The description of the files as they are on disk now.
Node describe_run(const Scene& scene, const sim::Scenario& scenario, const std::filesystem::path& folder) {
  const auto seed = static_cast<std::int64_t>(scenario.seed);
  Node run = Node::table();
  run.set("scenario", Node::of(scenario.name));
  run.set("seed", Node::of(static_cast<double>(seed)));
  run.set("folder", Node::of(folder.filename().string()));
  // By seed alone, so that adding seeds or scenarios never moves a run from one split to another.
  run.set("split", Node::of(seed % 10 == 0 ? "test" : seed % 10 == 9 ? "validation" : "train"));
  run.set("trackbench", Node::of(TRACKBENCH_VERSION));
  run.set("fingerprint", Node::of(scene.fingerprint));
  run.set("gate", Node::of(scenario.scoring.gate));
  run.set("cutoff", Node::of(scenario.scoring.cutoff));
  run.set("revisions", to_node(current_revisions));
  Node& parameters = run.set("parameters", Node::table());
  for (const auto& [name, value] : scenario.parameters) parameters.set(name, Node::of(value));
  Node& checksums = run.set("crc32", Node::table());
  for (const std::string& name : generated_files(scene, seed)) {
    if (name == "run.json" || !std::filesystem::exists(folder / name)) continue;
    checksums.items.push_back(Node::of(recordings::checksum_of(folder / name)));
    checksums.items.back().key = name;
  }
  return run;
}

}  // namespace

std::vector<std::string> generated_files(const Scene& scene, std::int64_t seed) {
  const sim::Scenario scenario = scene.file.instantiate(seed);
  const sensors::Simulation simulation(scenario);
  std::vector<std::string> names{"recording.mcap", "truth.csv"};
  for (const SensorInfo& sensor : simulation.rig().sensors) {
    for (int which = 0; sensor.kind == SensorKind::lidar && which < std::ssize(array_names); ++which)
      names.push_back(array_file(sensor, which));
    if (sensor.kind != SensorKind::camera) continue;
    for (std::string& name : CameraFiles::names(sensor, scenario.duration)) names.push_back(std::move(name));
  }
  names.emplace_back("run.json");
  return names;
}

Node generate_run(const Scene& scene, std::int64_t seed, const std::filesystem::path& folder) {
  const sim::Scenario scenario = scene.file.instantiate(seed);
  if (std::filesystem::exists(folder / "run.json")) {
    Node run = describe_run(scene, scenario, folder);
    if (to_json(run, true) == read_text(folder / "run.json")) return run;
  }
  for (const std::string& name : generated_files(scene, seed)) std::filesystem::remove(folder / name);
  write_run(scenario, folder);
  Node run = describe_run(scene, scenario, folder);
  write_file(folder / "run.json", to_json(run, true));
  return run;
}

std::string manifest_json(const std::vector<Node>& entries) {
  std::map<std::pair<std::string, double>, Node> runs;
  for (const Node& run : entries) {
    Section entry(run, "manifest");
    runs[{entry.text("scenario"), entry.number("seed", non_negative)}] = run;
  }
  Node manifest = Node::table();
  manifest.set("format", Node::of(1));
  manifest.set("trackbench", Node::of(TRACKBENCH_VERSION));
  Node& classes = manifest.set("classes", Node::array());
  for (int i = 0; i <= static_cast<int>(ObjectClass::pedestrian); ++i) {
    classes.items.push_back(
        Node::of(i == 0 ? "scenery" : std::string(to_string(static_cast<ObjectClass>(i)))));
  }
  Node& list = manifest.set("runs", Node::array());
  for (auto& entry : runs) list.items.push_back(std::move(entry.second));
  return to_json(manifest, true) + "\n";
}

}  // namespace trackbench::harness
