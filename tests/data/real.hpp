#pragma once

#include <cstdlib>
#include <iostream>
#include <string>

#include "core/files.hpp"
#include "support/catch.hpp"
#include "support/command.hpp"
#include "support/scratch.hpp"

namespace trackbench::test {

/// A path under the folder of third-party data. Without that folder, the test is reported as skipped.
inline std::string real(const std::string& relative) {
  const char* folder = std::getenv("TRACKBENCH_DATA");
  if (folder == nullptr) {
    std::cout << "skipped: real data is checked by ./dev validate FOLDER" << std::endl;
    std::_Exit(77);
  }
  return std::string(folder) + "/" + relative;
}

inline Node read_json(const std::string& path) { return parse_json(read_text(path), {path}); }

/// The value at a path of keys.
inline const Node& at(const Node& node, std::initializer_list<std::string_view> keys) {
  const Node* place = &node;
  for (const std::string_view key : keys) {
    place = place->find(key);
    REQUIRE(place != nullptr);
  }
  return *place;
}

}  // namespace trackbench::test
