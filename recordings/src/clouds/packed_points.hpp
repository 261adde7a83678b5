#pragma once

#include "recordings/recording.hpp"

namespace trackbench::recordings {

/// Numbered as in sensor_msgs/PointField.
enum class PointType : std::uint8_t {
  int8 = 1,
  uint8,
  int16,
  uint16,
  int32,
  uint32,
  float32,
  float64,
  int64,
  uint64,
  boolean
};

struct PointField {
  std::string name;
  std::size_t offset = 0;
  PointType type = PointType::float32;
};

struct PointLayout {
  std::vector<PointField> fields;
  std::size_t rows = 1, width = 0;
  std::size_t point_step = 0, row_step = 0;  ///< Bytes.
};

/// Throws Malformed if the layout does not fit the data, with or without the points.
CloudRecord unpack_points(const PointLayout& layout, std::string_view data, bool with_points);

}  // namespace trackbench::recordings
