#pragma once

#include <filesystem>
#include <functional>
#include <memory>
#include <string>
#include <variant>

#include "trackbench/core/measurement.hpp"
#include "trackbench/core/rig.hpp"

namespace trackbench::recordings {

using Warn = std::function<void(const std::string&)>;

struct LaserRecord {
  LidarScan scan;
  double min_range = 0;
  double max_range = 0;
  double time_increment = 0;  ///< As recorded, which is often nonsense.
};

struct PoseRecord {
  Pose2 pose;
};

/// One message of a recording, decoded if its type is one that we use.
struct Record {
  std::string_view stream;
  std::string_view message_type;
  Time logged{};  ///< When the recorder received it.
  Time stamp{};   ///< When its source says that it was taken.
  std::variant<std::monostate, LaserRecord, PoseRecord> data;
};

/// A file of any format that we read. Reading streams, and may be repeated.
class Recording {
 public:
  virtual ~Recording() = default;

  [[nodiscard]] virtual std::string format() const = 0;
  /// A damaged file yields all that is whole, and says through `warn` what was lost.
  virtual void read(const std::function<void(Record&)>& visit, const Warn& warn) = 0;
};

/// Finds the format from the bytes.
std::unique_ptr<Recording> open_recording(const std::filesystem::path& path);

}  // namespace trackbench::recordings
