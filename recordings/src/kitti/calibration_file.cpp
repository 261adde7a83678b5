#include <fmt/core.h>

#include "core/table.hpp"
#include "recordings/kitti.hpp"

namespace trackbench::recordings {
namespace {

using Matrix34 = KittiCalibration::Matrix34;

/// `a` after `b`, each with a last row of 0, 0, 0, 1.
Matrix34 compose(const Matrix34& a, const Matrix34& b) {
  Matrix34 product{};
  for (int row = 0; row < 3; ++row) {
    for (int column = 0; column < 4; ++column) {
      product[row][column] = column == 3 ? a[row][3] : 0;
      for (int k = 0; k < 3; ++k) product[row][column] += a[row][k] * b[k][column];
    }
  }
  return product;
}

}  // namespace

KittiCalibration::KittiCalibration(const std::filesystem::path& path) {
  std::map<std::string, Matrix34> found;
  for (TableReader table(path, {}); table.next();) {
    const std::string_view key = table.text(0);
    const std::string name = key.starts_with("P2")        ? "P2"
                             : key.starts_with("Tr_velo") ? "Tr_velo_to_cam"
                             : key.starts_with('R')       ? "R0_rect"
                                                          : "";
    const int columns = name == "R0_rect" ? 3 : 4;
    for (int i = 0; !name.empty() && i < 3 * columns; ++i)
      found[name][i / columns][i % columns] = table.number(i + 1);
  }
  for (const char* name : {"P2", "R0_rect", "Tr_velo_to_cam"}) {
    if (!found.contains(name)) throw InputError({path.string()}, fmt::format("there is no {}", name));
  }
  camera_from_laser = compose(found["R0_rect"], found["Tr_velo_to_cam"]);
  image_from_camera = found["P2"];
}

Vec3 KittiCalibration::in_laser_frame(const Vec3& in_camera) const {
  Vec3 place{};
  for (int k = 0; k < 3; ++k) {
    for (int i = 0; i < 3; ++i)
      place[i] += (in_camera[k] - camera_from_laser[k][3]) * camera_from_laser[k][i];
  }
  return place;
}

Vec3 KittiCalibration::in_camera_frame(const Vec3& in_laser) const {
  Vec3 place{};
  for (int k = 0; k < 3; ++k) {
    const auto& row = camera_from_laser[k];
    place[k] = row[0] * in_laser[0] + row[1] * in_laser[1] + row[2] * in_laser[2] + row[3];
  }
  return place;
}

Matrix34 KittiCalibration::image_from_ground() const {
  const Matrix34 lower{{{1, 0, 0, 0}, {0, 1, 0, 0}, {0, 0, 1, -velodyne_height}}};
  return compose(image_from_camera, compose(camera_from_laser, lower));
}

}  // namespace trackbench::recordings
