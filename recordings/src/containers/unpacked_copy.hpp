#pragma once

#include "recordings/recording.hpp"

namespace trackbench::recordings {

/// A file that `ros2 bag` compressed as a whole, unpacked into the temporary folder for as long as this
/// lives. SQLite cannot read from a stream.
class UnpackedCopy {
 public:
  UnpackedCopy(const std::filesystem::path& packed, const Warn& warn);
  UnpackedCopy(const UnpackedCopy&) = delete;
  UnpackedCopy& operator=(const UnpackedCopy&) = delete;
  ~UnpackedCopy();

  [[nodiscard]] const std::filesystem::path& path() const { return path_; }

 private:
  void fill(const std::filesystem::path& packed, const Warn& warn) const;

  std::filesystem::path path_;
};

}  // namespace trackbench::recordings
