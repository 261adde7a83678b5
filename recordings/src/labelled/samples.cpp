#include "recordings/samples.hpp"

#include <algorithm>

#include "core/text.hpp"
#include "recordings/data_set.hpp"

namespace trackbench::recordings {
namespace {

void read_input(const std::filesystem::path& path, const SampleRequest& request, const OnSample& on_sample,
                const Warn& warn) {
  if (is_data_set(path)) {
    for (const DataSetRun& run : read_manifest(path)) read_recorded(run.folder, request, on_sample, warn);
    return;
  }
  if (std::filesystem::is_directory(path / "image_2")) return read_kitti(path, request, on_sample);
  const bool table = lower_case(path.extension().string()) == ".csv";
  std::vector files = std::filesystem::is_directory(path) ? folder_entries(path) : std::vector{path};
  std::erase_if(files, [](const auto& file) {
    return !is_image_file(file) || file.stem().string().ends_with("_mask");
  });
  if (!table && files.empty()) return read_recorded(path, request, on_sample, warn);
  if (request.scans) throw InputError({path.string()}, "has images but no laser scans");
  for (const auto& file : files) on_sample([&] { return read_image_file(file, request); });
  if (!table) return;
  for (const ListedImage& listed : read_boxes(path, request, warn))
    on_sample([&] { return Sample{.name = listed.image.string(), .shots = {listed.load()}}; });
}

}  // namespace

ObjectClass SampleRequest::default_class(const Location& where) const {
  if (object_class.empty()) throw InputError(where, "its labels have no class; say which with --class");
  return parse_class(object_class);
}

std::vector<std::filesystem::path> folder_entries(const std::filesystem::path& folder) {
  std::vector<std::filesystem::path> entries(std::filesystem::directory_iterator(folder), {});
  std::erase_if(entries, [](const auto& entry) { return entry.filename().string().starts_with('.'); });
  std::sort(entries.begin(), entries.end());
  return entries;
}

void read_samples(const SampleRequest& request, const std::function<void(std::span<const Sample>)>& on_batch,
                  const Warn& warn) {
  constexpr std::size_t batch_size = 32;
  std::vector<Sample> batch;
  for (const std::string& input : request.inputs) {
    std::int64_t count = 0;
    const auto take = [&](const LazySample& read) {
      if (count++ % request.every == 0) batch.push_back(read());
      if (batch.size() == batch_size) on_batch(std::exchange(batch, {}));
    };
    read_input(input, request, take, warn);
    if (count > 0) continue;
    throw InputError({input}, !request.images  ? "has no laser scans at the times of its labels"
                              : !request.scans ? "has no images"
                                               : "has no scans with calibrated images of the same instant");
  }
  if (!batch.empty()) on_batch(batch);
}

}  // namespace trackbench::recordings
