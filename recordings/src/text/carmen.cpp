#include <bzlib.h>
#include <fmt/core.h>
#include <zlib.h>

#include <array>
#include <utility>

#include "containers/formats.hpp"
#include "containers/source.hpp"
#include "core/bytes.hpp"
#include "core/text.hpp"

namespace trackbench::recordings {
namespace {

constexpr std::size_t longest_line = 1 << 20;
constexpr double no_return_from = 80;  // m

/// The lines of a plain, gzip or bzip2 file.
class Lines {
 public:
  explicit Lines(const std::filesystem::path& path) {
    if (Source(path).take_up_to(3) == "BZh") {
      bz2_.reset(BZ2_bzopen(path.c_str(), "rb"));
    } else {
      gzip_.reset(gzopen(path.c_str(), "rb"));
    }
  }

  std::optional<std::string_view> next() {
    std::size_t end = buffer_.find('\n', start_);
    while (end == std::string::npos && !ended_) {
      buffer_.erase(0, std::exchange(start_, 0));
      if (buffer_.size() > longest_line) throw Malformed("a line is longer than the limit of 1 MiB");
      fill();
      end = buffer_.find('\n');
    }
    if (start_ >= buffer_.size()) return std::nullopt;
    end = std::min(end, buffer_.size());
    const std::size_t from = std::exchange(start_, end + 1);
    return std::string_view(buffer_).substr(from, end - from);
  }

  bool damaged = false;

 private:
  void fill() {
    std::array<char, 1 << 14> block;
    const int count = bz2_ ? BZ2_bzread(bz2_.get(), block.data(), block.size())
                           : gzread(gzip_.get(), block.data(), block.size());
    ended_ = count <= 0;
    int error = Z_OK;
    if (gzip_) gzerror(gzip_.get(), &error);
    damaged = count < 0 || error != Z_OK;
    buffer_.append(block.data(), std::max(count, 0));
  }

  std::unique_ptr<BZFILE, void (*)(BZFILE*)> bz2_{nullptr, BZ2_bzclose};
  std::unique_ptr<gzFile_s, int (*)(gzFile)> gzip_{nullptr, gzclose};
  std::string buffer_;
  std::size_t start_ = 0;
  bool ended_ = false;
};

class Words {
 public:
  void split(std::string_view line) {
    words_.clear();
    for (line = trim(line); !line.empty(); line = trim(line.substr(words_.back().size()))) {
      std::size_t end = 0;
      while (end < line.size() && line[end] != ' ' && line[end] != '\t') ++end;
      words_.push_back(line.substr(0, end));
    }
    next_ = 1;
  }
  [[nodiscard]] std::string_view kind() const { return words_.empty() ? "" : words_[0]; }

  double number() {
    const std::string_view word = next_ < words_.size() ? words_[next_++] : "";
    const auto value = parse_number(word);
    if (!value || std::abs(*value) > 1e9)
      throw Malformed(word.empty() ? "the line is too short" : quote(word) + " is not a number");
    return *value;
  }
  std::vector<float> counted() {
    const double count = number();
    if (count < 0 || count > static_cast<double>(words_.size() - next_))
      throw Malformed("the line is shorter than its count of readings");
    std::vector<float> values(static_cast<std::size_t>(count));
    for (float& value : values) value = static_cast<float>(number());
    return values;
  }
  Pose2 pose() { return {{number(), number()}, number()}; }
  /// Lines end in the time, the host and the logger's time.
  [[nodiscard]] Time stamp() const {
    const auto time = words_.size() >= next_ + 3 ? parse_time(words_[words_.size() - 3]) : std::nullopt;
    if (!time) throw Malformed("the line does not end in a time, a host and a time");
    return *time;
  }

 private:
  std::vector<std::string_view> words_;
  std::size_t next_ = 1;
};

bool is_laser(std::string_view kind) {
  return kind == "FLASER" || kind == "RLASER" || kind.starts_with("ROBOTLASER") ||
         kind.starts_with("RAWLASER");
}

LaserRecord read_scan(Words& words) {
  LaserRecord laser{.max_range = no_return_from - 0.001};
  LidarScan& scan = laser.scan;
  const bool described = words.kind().size() > 6;
  if (described) {
    words.number();
    scan.first_angle = words.number();
    words.number();
    scan.angle_step = words.number();
    if (const double limit = words.number(); limit > 0)
      laser.max_range = std::min(laser.max_range, limit - 0.001);
    words.number();
    words.number();
  }
  scan.ranges = words.counted();
  scan.beams = static_cast<int>(scan.ranges.size());
  if (described) scan.intensities = words.counted();
  if (scan.intensities.size() != scan.ranges.size()) scan.intensities.clear();
  if (!described) {
    // The LMS2xx gives 400 or 401 readings only in its mode of 100 degrees.
    const double field = scan.beams / 2 == 200 ? to_radians(100) : pi;
    scan.first_angle = -field / 2;
    scan.angle_step = field / std::max(1, scan.beams / 2 * 2);
  }
  if (std::abs(scan.angle_step) * (scan.beams - 1) > 7) throw Malformed("its angles make no sense");
  laser.clean();
  return laser;
}

void read_line(Words& words, const Visit& visit) {
  const std::string kind(words.kind());
  const auto emit = [&](const std::string& stream, const std::string& frame, auto data) {
    const Time stamp = words.stamp();
    Record record{stream, kind, stamp, stamp, frame, std::move(data)};
    visit(record);
  };
  if (kind == "ODOM") return emit(kind, "odom", PoseRecord{Transform::from(words.pose()), "robot"});
  if (!is_laser(kind)) return;
  // A log often has the same scanner under several of these names.
  const std::string frame = kind == "RLASER"   ? "laser2"
                            : kind == "FLASER" ? "laser1"
                                               : "laser" + kind.substr(kind.size() - 1);
  LaserRecord laser = read_scan(words);
  if (!kind.starts_with("RAW"))
    emit(kind + "/pose", "odom", PoseRecord{Transform::from(words.pose()), frame});
  emit(kind, frame, std::move(laser));
}

}  // namespace

bool looks_like_carmen(const std::filesystem::path& path) {
  Lines lines(path);
  Words words;
  try {
    for (int count = 0; count < 500; ++count) {
      const auto line = lines.next();
      if (!line) break;
      words.split(*line);
      if (is_laser(words.kind()) || words.kind() == "ODOM" || words.kind() == "PARAM") return true;
    }
  } catch (const Malformed&) {
    return false;
  }
  return false;
}

void read_carmen(const std::filesystem::path& path, Recording& /*recording*/, const Visit& visit,
                 const Warn& warn) {
  Lines lines(path);
  Words words;
  int skipped = 0;
  std::string first_fault;
  for (int number = 1;; ++number) {
    std::optional<std::string_view> line;
    try {
      line = lines.next();
      if (!line) break;
      words.split(*line);
      read_line(words, visit);
    } catch (const Malformed& fault) {
      if (skipped++ == 0) first_fault = fmt::format("{}:{}: {}", path.string(), number, fault.what());
      lines.damaged = lines.damaged || !line;
      if (!line) break;
    }
  }
  if (skipped > 0) warn(fmt::format("{}; lines skipped: {}", first_fault, skipped));
  if (lines.damaged) warn(path.string() + ": the file is damaged or cut short; its end is lost");
}

}  // namespace trackbench::recordings
