#include "support/scratch.hpp"

#include <cstdlib>
#include <fstream>
#include <stdexcept>

#include "core/files.hpp"

namespace trackbench::test {

Scratch::Scratch() {
  std::string name = (std::filesystem::temp_directory_path() / "trackbench tést XXXXXX").string();
  if (mkdtemp(name.data()) == nullptr) throw std::runtime_error("cannot make " + name);
  folder_ = name;
}

Scratch::~Scratch() {
  std::error_code ignored;
  std::filesystem::remove_all(folder_, ignored);
}

std::string Scratch::write(const std::string& name, std::string_view content) const {
  write_file(path(name), content);
  return path(name);
}

std::string Scratch::read(const std::string& name) const { return read_bytes(folder_ / name); }

std::string read_bytes(const std::filesystem::path& path) {
  std::ifstream file(path, std::ios::binary);
  if (!file) throw std::runtime_error("cannot read " + path.string());
  return {std::istreambuf_iterator<char>(file), {}};
}

}  // namespace trackbench::test
