#pragma once

#include <map>

#include "recordings/recording.hpp"

namespace trackbench::recordings {

struct Topic {
  Topic() = default;
  /// `encoding` is "ros1" or "cdr"; with any other, messages are only counted.
  Topic(std::string topic_name, std::string type_name, std::string_view encoding);

  std::string name;
  std::string type;  ///< As in ROS 1: "sensor_msgs/LaserScan".
  bool cdr = false;
  bool readable = false;
  int utm_zone = -1;  ///< Set by the first fix, and kept across a zone's border.
  bool utm_north = true;
};

/// Decodes ROS messages and hands them on. One that does not fit its type is skipped and counted.
class Decoder {
 public:
  explicit Decoder(const Visit& visit) : visit_(visit) {}

  /// Ignores a message of an unknown topic.
  void decode(std::uint32_t topic, Time logged, std::string_view bytes);
  void report(const std::string& file, const Warn& warn) const;

  std::map<std::uint32_t, Topic> topics;

 private:
  const Visit& visit_;
  std::map<std::string, std::pair<int, std::string>> faults_;
};

}  // namespace trackbench::recordings
