#pragma once

#include <filesystem>
#include <functional>
#include <memory>
#include <string>
#include <variant>

#include "recordings/transform.hpp"
#include "trackbench/core/measurement.hpp"
#include "trackbench/core/track.hpp"

namespace trackbench::recordings {

using Warn = std::function<void(const std::string&)>;

struct LaserRecord {
  LidarScan scan;  ///< Zero, NaN, error codes and whatever else is out of limits have become "no return".
  double min_range = 0;
  double max_range = 0;
  double time_increment = 0;  ///< As recorded, which is often nonsense.
  double scan_time = 0;
  double finite_sum = 0;  ///< Of the ranges as recorded, for checking against other readers.

  /// Sets `finite_sum` and applies the limits.
  void clean();
};

struct RangeRecord {
  UltrasonicReading reading;
  double field_of_view = 0;
  double min_range = 0;
  double max_range = 0;
};

/// A point cloud, or a table of detections.
struct CloudRecord {
  std::vector<std::string> fields;
  std::vector<double> values;  ///< Point by point.
  int rows = 1;
  bool single_precision = true;

  [[nodiscard]] std::size_t size() const { return fields.empty() ? 0 : values.size() / fields.size(); }
  /// The index of the first of these fields that it has.
  [[nodiscard]] std::optional<std::size_t> field(std::initializer_list<std::string_view> names) const;
  [[nodiscard]] double at(std::size_t point, std::size_t field) const {
    return values[point * fields.size() + field];
  }
};

struct PoseRecord {
  Transform pose;
  std::string child_frame;  ///< Empty if the message does not say what it locates.
  bool has_heading = true;
  Vec2 velocity;  ///< In the child frame.
  double yaw_rate = 0;
  double position_sigma = 0;
  double yaw_sigma = 0;
};

struct TransformsRecord {
  struct Link {
    Time stamp;
    std::string parent;
    std::string child;
    Transform parent_from_child;
  };
  std::vector<Link> links;
};

/// Only written: as markers for viewers.
using TruthRecord = std::vector<Truth>;

/// One message of a recording, decoded if its type is one that we use.
struct Record {
  std::string_view stream;
  std::string_view message_type;
  Time logged{};  ///< When the recorder received it.
  Time stamp{};   ///< When its source says that it was taken.
  std::string frame;
  std::variant<std::monostate, LaserRecord, RangeRecord, CloudRecord, Image, PoseRecord, TransformsRecord,
               TruthRecord>
      data;
};

using Visit = std::function<void(Record&)>;

/// A file or folder of any format that we read. Reading streams, and may be repeated.
class Recording {
 public:
  virtual ~Recording() = default;

  [[nodiscard]] virtual std::string format() const = 0;
  /// A damaged file yields all that is whole, and says through `warn` what was lost.
  virtual void read(const Visit& visit, const Warn& warn) = 0;

  /// The JSON that `generate` stores about its rig, once reading has begun; else empty.
  std::string rig_metadata;
};

/// Finds the format from the bytes.
std::unique_ptr<Recording> open_recording(const std::filesystem::path& path);

}  // namespace trackbench::recordings
