#pragma once

#include <map>
#include <string>

#include "containers/mcap.hpp"
#include "core/files.hpp"
#include "trackbench/core/time.hpp"

namespace trackbench::recordings {

/// The MCAP container with the ROS 2 profile: zstd chunks, message indexes and a summary.
class McapFile {
 public:
  McapFile(const std::filesystem::path& path, OutputFile::Mode mode);

  /// `type` is as in ROS 1: "sensor_msgs/LaserScan".
  void write_message(const std::string& topic, const std::string& type, Time logged, std::string_view cdr);
  void write_metadata(std::string_view name, std::string_view key, std::string_view value);
  void flush();
  void finish();

 private:
  struct Channel {
    std::uint16_t id;
    std::uint64_t count = 0;
    std::string index;  ///< Times and offsets within the open chunk.
  };
  struct Span {
    std::uint64_t first = UINT64_MAX;
    std::uint64_t last = 0;
  };

  Channel& channel_for(const std::string& topic, const std::string& type);
  void emit(std::string_view bytes);
  void close_chunk();

  OutputFile file_;
  std::uint64_t position_ = 0;
  std::map<std::string, std::uint16_t> schemas_;
  std::map<std::pair<std::string, std::string>, Channel> channels_;
  std::map<McapOp, std::string> summary_;
  std::string chunk_;
  Span chunk_span_, whole_span_;
  std::uint32_t chunks_ = 0, metadata_ = 0;
};

}  // namespace trackbench::recordings
