#include "core/bytes.hpp"
#include "objects/sightings.hpp"
#include "ros/definitions.hpp"

namespace trackbench::recordings {

Value MessageParser::parse(const std::string& name, const RawMessage& raw) {
  if (type_) return type_->read(raw);
  if (raw.bytes.empty()) throw Malformed("it is neither ROS 1 nor CDR");
  if (!raw.definition.empty()) return type_.emplace(name, raw.definition).read(raw);
  std::string current = name;
  if (current.starts_with("autoware_auto_")) current.erase(current.find("_auto_"), 5);
  if (!raw.cdr || bundled_definition(current).empty())
    throw Malformed(
        "the recording has no definition of it in the .msg language; \"ros2 bag convert\" to MCAP adds "
        "one");
  const std::string older = name + "BeforeHumble";
  try {
    return type_.emplace(current, bundled_definition(current)).read(raw);
  } catch (const Malformed&) {
    if (bundled_definition(older).empty()) throw;
    return type_.emplace(older, bundled_definition(older)).read(raw);
  }
}

}  // namespace trackbench::recordings
