#pragma once

#include <string>

namespace trackbench::recordings {

/// A message's fields in the .msg language, followed by those of every message that it uses. Empty if
/// recordings/messages lacks the type, which is named as in ROS 1.
std::string bundled_definition(const std::string& type);

}  // namespace trackbench::recordings
