#include <fmt/core.h>

#include <map>

#include "containers/bytes.hpp"
#include "containers/source.hpp"
#include "ros/messages.hpp"
#include "trackbench/core/error.hpp"

namespace trackbench::recordings {
namespace {

constexpr std::string_view magic = "#ROSBAG V2.0\n";
enum Op : char { message_op = 2, chunk_op = 5, connection_op = 7 };

/// A header is a run of "name=value" fields.
std::string_view field(std::string_view header, std::string_view name) {
  for (Bytes in(header); in.left() > 0;) {
    const std::string_view entry = in.counted();
    if (entry.starts_with(name) && entry.substr(name.size()).starts_with('='))
      return entry.substr(name.size() + 1);
  }
  throw Malformed(fmt::format("a record lacks its field \"{}\"", name));
}

/// Format 2.0, read front to back without its index, so that a bag that was never closed opens too.
class Ros1Bag final : public Recording {
 public:
  explicit Ros1Bag(std::filesystem::path path) : path_(std::move(path)) {}

  [[nodiscard]] std::string format() const override { return "ros1"; }

  void read(const std::function<void(Record&)>& visit, const Warn& warn) override {
    Source file(path_);
    file.take(magic.size());
    for (std::uint64_t start = 0; file.left() > 0;) {
      try {
        start = file.position();
        const std::string header = file.take(Bytes(file.take(4)).get<std::uint32_t>());
        const auto size = Bytes(file.take(4)).get<std::uint32_t>();
        if (Bytes(field(header, "op")).get<char>() != chunk_op) {
          handle(header, file.take(size), visit);
          continue;
        }
        const std::string chunk = unpack(field(header, "compression"), file.take_up_to(size)).bytes;
        for (Bytes in(chunk); in.left() > 0;) {
          const std::string_view inner = in.counted();
          handle(inner, in.counted(), visit);
        }
      } catch (const Malformed& fault) {
        warn(fmt::format("{}: stopped reading in the record at byte {}: {}", path_.string(), start,
                         fault.what()));
        return;
      }
    }
  }

 private:
  void handle(std::string_view header, std::string_view data, const std::function<void(Record&)>& visit) {
    const char op = Bytes(field(header, "op")).get<char>();
    if (op != connection_op && op != message_op) return;
    const auto connection = Bytes(field(header, "conn")).get<std::uint32_t>();
    if (op == connection_op) {
      topics_[connection] = {std::string(field(header, "topic")), std::string(field(data, "type"))};
    } else if (const auto topic = topics_.find(connection); topic != topics_.end()) {
      Bytes time(field(header, "time"));
      const std::chrono::seconds seconds(time.get<std::uint32_t>());
      Record record = decode(topic->second, seconds + Time(time.get<std::uint32_t>()), data);
      visit(record);
    }
  }

  std::filesystem::path path_;
  std::map<std::uint32_t, Topic> topics_;
};

}  // namespace

std::unique_ptr<Recording> open_recording(const std::filesystem::path& path) {
  if (Source(path).take_up_to(magic.size()) != magic)
    throw InputError({path.string()}, "is not a ROS 1 bag of format 2.0");
  return std::make_unique<Ros1Bag>(path);
}

}  // namespace trackbench::recordings
