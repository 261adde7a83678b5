#include "ros/definitions.hpp"

#include <algorithm>

#include "core/bundle.hpp"
#include "core/text.hpp"

namespace trackbench {

/// The files of recordings/messages.
std::span<const BundledFile> bundled_messages();

std::string recordings::bundled_definition(const std::string& type) {
  static const Node fields = *read_bundled(bundled_messages(), "", "fields");
  if (fields.find(type) == nullptr) return "";
  std::vector<std::string> needed{type};
  std::string text;
  for (std::size_t i = 0; i < needed.size(); ++i) {
    const std::string& own = fields.find(needed[i])->text;
    text += (i > 0 ? std::string(80, '=') + "\nMSG: " + needed[i] + "\n" : "") + own;
    for (const std::string& line : split(own, '\n')) {
      const std::string used = line.substr(0, line.find_first_of(" ["));
      if (fields.find(used) != nullptr && std::find(needed.begin(), needed.end(), used) == needed.end())
        needed.push_back(used);
    }
  }
  return text;
}

}  // namespace trackbench
