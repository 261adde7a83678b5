#pragma once

#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "core/node.hpp"

namespace trackbench {

/// A file compiled into the program, so that it resolves from any folder, installed or not.
struct BundledFile {
  std::string_view path;
  std::string_view text;
};

/// The stems of the files in `folder` and below.
std::vector<std::string> bundled_names(std::span<const BundledFile> files, std::string_view folder);
const BundledFile* find_bundled(std::span<const BundledFile> files, std::string_view folder,
                                std::string_view stem);
std::optional<Node> read_bundled(std::span<const BundledFile> files, std::string_view folder,
                                 std::string_view stem);

}  // namespace trackbench
