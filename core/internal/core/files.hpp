#pragma once

#include <cstdio>
#include <filesystem>
#include <string>
#include <string_view>

namespace trackbench {

/// Throws InputError unless `path` names something that can be read as a file.
void require_file(const std::filesystem::path& path);

/// A text file as UTF-8 without a byte-order mark. UTF-16 and Windows-1252 are converted.
std::string read_text(const std::filesystem::path& path);

/// Bytes that are not valid UTF-8 are read as Windows-1252.
std::string to_utf8(std::string bytes);

/// Writes to a temporary name. The file appears under its own name only when commit() succeeds.
class OutputFile {
 public:
  explicit OutputFile(std::filesystem::path path);
  OutputFile(const OutputFile&) = delete;
  OutputFile& operator=(const OutputFile&) = delete;
  ~OutputFile();

  void write(std::string_view text);
  /// Goes back to the start, to overwrite a header.
  void rewind();
  void commit();

 private:
  [[noreturn]] void fail() const;

  std::filesystem::path path_;
  std::filesystem::path temporary_;
  std::FILE* file_ = nullptr;
};

void write_file(const std::filesystem::path& path, std::string_view text);

}  // namespace trackbench
