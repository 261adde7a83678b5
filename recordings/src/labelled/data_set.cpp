#include "recordings/data_set.hpp"

#include "core/files.hpp"
#include "core/section.hpp"

namespace trackbench::recordings {

bool is_data_set(const std::filesystem::path& folder) {
  std::error_code ignored;
  return std::filesystem::is_regular_file(folder / "manifest.json", ignored);
}

std::vector<DataSetRun> read_manifest(const std::filesystem::path& folder) {
  const auto path = folder / "manifest.json";
  const Node root = parse_json(read_text(path), {path.string()});
  Section manifest(root, "");
  manifest.check_format(1);
  manifest.require("runs");
  std::vector<DataSetRun> runs;
  for (Section& entry : manifest.tables("runs")) {
    runs.push_back({folder / entry.text("folder"), entry.node()});
    require_file(runs.back().recording());
    require_file(runs.back().truth());
  }
  return runs;
}

std::string camera_folder(const SensorInfo& camera) { return file_name_for(camera.id) + ".images/"; }
std::string boxes_file(const SensorInfo& camera) { return camera_folder(camera) + "boxes.csv"; }

}  // namespace trackbench::recordings
