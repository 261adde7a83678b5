#include "datasets/camera_files.hpp"

#include <fmt/core.h>

#include <map>

#include "core/image_file.hpp"
#include "core/text.hpp"
#include "recordings/data_set.hpp"

namespace trackbench::harness {
namespace {

using recordings::boxes_file;
using recordings::camera_folder;

std::string image_name(int index) { return fmt::format("{:06}.png", index); }
std::string mask_name(int index) { return fmt::format("{:06}_mask.png", index); }

/// An actor's pixels, hidden ones included.
struct Silhouette {
  int left = INT32_MAX, top = INT32_MAX, right = 0, bottom = 0;
  double pixels = 0, visible = 0;
};

}  // namespace

CameraFiles::CameraFiles(const std::filesystem::path& run, const SensorInfo& camera)
    : folder_(run / camera_folder(camera)), boxes_(run / boxes_file(camera)) {
  boxes_.write("image,mask,time,id,class,left,top,right,bottom,visible,ignore,view\n");
}

std::vector<std::string> CameraFiles::names(const SensorInfo& camera, Time duration) {
  std::vector<std::string> all{boxes_file(camera)};
  for (int i = 0; i <= to_seconds(duration) / camera.period; ++i)
    all.insert(all.end(), {camera_folder(camera) + image_name(i), camera_folder(camera) + mask_name(i)});
  return all;
}

void CameraFiles::add(const Measurement& measurement, std::span<const int> labels,
                      const sim::Scenario& scenario) {
  const auto& image = std::get<Image>(measurement.data);
  const int size = image.width * image.height;
  Mask mask{image.width, image.height};
  std::map<int, Silhouette> actors;
  for (int i = 0; i < std::ssize(labels); ++i) {
    if (i < size) mask.values.push_back(labels[i] + 1);
    if (labels[i] < 0) continue;
    const int x = i % image.width, y = i % size / image.width;
    Silhouette& s = actors[labels[i]];
    s = {std::min(s.left, x),       std::min(s.top, y), std::max(s.right, x + 1),
         std::max(s.bottom, y + 1), s.pixels + 1,       s.visible + (i < size ? 1 : 0)};
  }
  write_file(folder_ / image_name(count_), encode_png(image));
  write_file(folder_ / mask_name(count_), encode_png(mask));
  const std::string start =
      fmt::format("{},{},{}", image_name(count_), mask_name(count_), format_time(measurement.time));
  ++count_;
  std::erase_if(actors, [](const auto& entry) { return entry.second.visible == 0; });
  if (actors.empty()) waiting_.push_back({start + ",,,,,,,,"});
  for (const auto& [actor, s] : actors) {
    const bool cut_off = s.left == 0 || s.top == 0 || s.right == image.width || s.bottom == image.height;
    waiting_.push_back({fmt::format("{},{},{},{},{},{},{},{:.2f},{:d}", start, actor + 1,
                                    to_string(scenario.actors[actor].kind), s.left, s.top, s.right, s.bottom,
                                    s.visible / s.pixels, cut_off || 2 * s.visible < s.pixels),
                        actor + 1, measurement.sensor_motion.pose.position});
  }
}

void CameraFiles::add(const Frame<Truth>& truth) {
  for (const Row& row : std::exchange(waiting_, {})) {
    std::string view;
    for (const Truth& object : truth.objects) {
      if (object.id == row.id)
        view = fmt::format("{:.3f}",
                           wrap_angle(object.yaw.value_or(0) - angle_of(object.position - row.viewpoint)));
    }
    boxes_.write(row.text + "," + view + "\n");
  }
}

void CameraFiles::finish() {
  add({});
  boxes_.commit();
}

}  // namespace trackbench::harness
