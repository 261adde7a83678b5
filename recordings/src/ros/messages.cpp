#include "ros/messages.hpp"

#include <array>
#include <limits>

#include "containers/bytes.hpp"

namespace trackbench::recordings {
namespace {

Time read_header(Bytes& in) {
  in.get<std::uint32_t>();
  const std::chrono::seconds seconds(in.get<std::uint32_t>());
  const Time stamp = seconds + Time(in.get<std::uint32_t>());
  in.counted();
  return stamp;
}

std::vector<float> read_floats(Bytes& in) {
  const std::string_view bytes = in.take(in.get<std::uint32_t>() * sizeof(float));
  std::vector<float> values(bytes.size() / sizeof(float));
  bytes.copy(reinterpret_cast<char*>(values.data()), bytes.size());
  return values;
}

LaserRecord read_laser(Bytes& in) {
  LaserRecord laser;
  laser.scan.first_angle = in.get<float>();
  in.get<float>();
  laser.scan.angle_step = in.get<float>();
  laser.time_increment = in.get<float>();
  in.get<float>();
  laser.min_range = in.get<float>();
  laser.max_range = in.get<float>();
  laser.scan.ranges = read_floats(in);
  laser.scan.beams = static_cast<int>(laser.scan.ranges.size());
  for (float& range : laser.scan.ranges) {
    if (!(range > 0 && range >= laser.min_range && range <= laser.max_range))
      range = std::numeric_limits<float>::infinity();
  }
  return laser;
}

PoseRecord read_pose(Bytes& in) {
  const auto v = in.get<std::array<double, 7>>();
  return {{{v[0], v[1]}, std::atan2(2 * (v[6] * v[5] + v[3] * v[4]), 1 - 2 * (v[4] * v[4] + v[5] * v[5]))}};
}

}  // namespace

Record decode(const Topic& topic, Time logged, std::string_view bytes) {
  Record record{topic.name, topic.type, logged, logged};
  Bytes in(bytes);
  if (topic.type == "sensor_msgs/LaserScan") {
    record.stamp = read_header(in);
    record.data = read_laser(in);
  } else if (topic.type == "geometry_msgs/PoseStamped" || topic.type == "nav_msgs/Odometry") {
    record.stamp = read_header(in);
    if (topic.type == "nav_msgs/Odometry") in.counted();
    record.data = read_pose(in);
  }
  return record;
}

}  // namespace trackbench::recordings
