#include "core/bundle.hpp"

namespace trackbench {
namespace {

std::string stem_of(const BundledFile& file) { return std::filesystem::path(file.path).stem().string(); }

}  // namespace

std::vector<std::string> bundled_names(std::span<const BundledFile> files, std::string_view folder) {
  std::vector<std::string> names;
  for (const BundledFile& file : files) {
    if (file.path.starts_with(folder)) names.push_back(stem_of(file));
  }
  return names;
}

const BundledFile* find_bundled(std::span<const BundledFile> files, std::string_view folder,
                                std::string_view stem) {
  for (const BundledFile& file : files) {
    if (file.path.starts_with(folder) && stem_of(file) == stem) return &file;
  }
  return nullptr;
}

std::optional<Node> read_bundled(std::span<const BundledFile> files, std::string_view folder,
                                 std::string_view stem) {
  const BundledFile* file = find_bundled(files, folder, stem);
  if (file == nullptr) return std::nullopt;
  return parse_toml(file->text, "bundled:" + std::string(file->path));
}

}  // namespace trackbench
