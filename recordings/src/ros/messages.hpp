#pragma once

#include "recordings/recording.hpp"

namespace trackbench::recordings {

struct Topic {
  std::string name;
  std::string type;  ///< As in ROS 1: "sensor_msgs/LaserScan".
};

/// Throws Malformed if the bytes do not fit the topic's type.
Record decode(const Topic& topic, Time logged, std::string_view bytes);

}  // namespace trackbench::recordings
