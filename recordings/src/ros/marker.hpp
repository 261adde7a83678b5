#pragma once

#include <cstdint>

namespace trackbench::recordings {

/// The constants of visualization_msgs/Marker.
enum class MarkerShape : std::uint8_t {
  arrow,
  cube,
  sphere,
  cylinder,
  line_strip,
  line_list,
  cube_list,
  sphere_list,
  points,
  text,
  mesh
};
enum class MarkerAction : std::uint8_t { add = 0, delete_one = 2, delete_all = 3 };

}  // namespace trackbench::recordings
