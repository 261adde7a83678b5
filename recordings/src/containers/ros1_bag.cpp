#include <fmt/core.h>

#include "containers/formats.hpp"
#include "containers/source.hpp"
#include "core/bytes.hpp"
#include "ros/decoder.hpp"

namespace trackbench::recordings {
namespace {

enum BagOp : char { bag_message = 2, bag_header = 3, bag_chunk = 5, bag_connection = 7 };

/// A header is a run of "name=value" fields.
std::string_view field(std::string_view header, std::string_view name, bool required = true) {
  for (Bytes in(header); in.left() > 0;) {
    const std::string_view entry = in.counted();
    if (entry.starts_with(name) && entry.substr(name.size()).starts_with('='))
      return entry.substr(name.size() + 1);
  }
  if (!required) return "";
  throw Malformed(fmt::format("a record lacks its field \"{}\"", name));
}

void handle_bag_record(std::string_view header, std::string_view data, Decoder& decoder) {
  const char op = Bytes(field(header, "op")).get<char>();
  if (op != bag_connection && op != bag_message) return;
  const auto connection = Bytes(field(header, "conn")).get<std::uint32_t>();
  if (op == bag_connection) {
    decoder.topics.try_emplace(connection, std::string(field(header, "topic")),
                               std::string(field(data, "type")), "ros1",
                               field(data, "message_definition", false));
    return;
  }
  Bytes time(field(header, "time"));
  const std::chrono::seconds seconds(time.get<std::uint32_t>());
  decoder.decode(connection, seconds + Time(time.get<std::uint32_t>()), data);
}

}  // namespace

void read_ros1_bag(const std::filesystem::path& path, Recording& recording, const Visit& visit,
                   const Warn& warn) {
  Source file(path);
  Decoder decoder(recording, visit);
  std::uint64_t index_position = 0;
  const auto read_record = [&] {
    const std::string header = file.take(Bytes(file.take(4)).get<std::uint32_t>());
    const auto size = Bytes(file.take(4)).get<std::uint32_t>();
    const char op = Bytes(field(header, "op")).get<char>();
    if (op == bag_header) index_position = Bytes(field(header, "index_pos")).get<std::uint64_t>();
    if (op != bag_chunk) return handle_bag_record(header, file.take(size), decoder);
    // A chunk that was still open has no size yet: it runs to the end of the file.
    const std::string_view method = field(header, "compression");
    const bool open = size == 0 && index_position == 0 && method != "none";
    const bool cut = size > file.left();
    const Unpacked chunk = unpack(method, file.take_up_to(open ? file.left() : size));
    read_chunk(path, warn, [&] {
      for (Bytes in(chunk.bytes); in.left() > 0;) {
        const std::string_view inner = in.counted();
        handle_bag_record(inner, in.counted(), decoder);
      }
      if (cut || (!chunk.whole && size > 0)) throw Malformed("it is cut short or damaged");
    });
  };
  file.take(ros1_magic.size());
  if (read_records(file, path, warn, read_record) &&
      (index_position == 0 || index_position > file.position())) {
    warn(path.string() + ": this bag was never closed or is cut short; its end may be missing");
  }
  decoder.report(path.string(), warn);
}

}  // namespace trackbench::recordings
