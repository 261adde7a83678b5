#pragma once

#include <filesystem>
#include <string>
#include <string_view>

namespace trackbench::test {

/// A folder that lasts as long as this object. Its name has a space and an accent.
class Scratch {
 public:
  Scratch();
  Scratch(const Scratch&) = delete;
  Scratch& operator=(const Scratch&) = delete;
  ~Scratch();

  [[nodiscard]] std::string path(const std::string& name = "") const { return (folder_ / name).string(); }
  /// Returns the file's path.
  std::string write(const std::string& name, std::string_view content) const;
  [[nodiscard]] std::string read(const std::string& name) const;

 private:
  std::filesystem::path folder_;
};

std::string read_bytes(const std::filesystem::path& path);

}  // namespace trackbench::test
