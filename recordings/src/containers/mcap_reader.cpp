#include <zlib.h>

#include "containers/formats.hpp"
#include "containers/mcap.hpp"
#include "containers/source.hpp"
#include "core/bytes.hpp"
#include "ros/decoder.hpp"

namespace trackbench::recordings {
namespace {

class McapRecords {
 public:
  McapRecords(Recording& recording, const Visit& visit) : decoder(recording, visit), recording_(recording) {}

  void handle(McapOp op, Bytes in) {
    if (op == McapOp::schema) {
      const auto id = in.get<std::uint16_t>();
      const std::string_view name = in.counted(), language = in.counted();
      schemas_[id] = {std::string(name), std::string(language.ends_with("msg") ? in.counted() : "")};
    } else if (op == McapOp::channel) {
      const auto id = in.get<std::uint16_t>();
      const auto& [type, definition] = schemas_[in.get<std::uint16_t>()];
      const std::string name(in.counted());
      decoder.topics.try_emplace(id, name, type, in.counted(), definition);
    } else if (op == McapOp::message) {
      const auto channel = in.get<std::uint16_t>();
      in.get<std::uint32_t>();
      const Time logged(in.get<std::int64_t>());
      in.get<std::uint64_t>();
      decoder.decode(channel, logged, in.rest());
    } else if (op == McapOp::metadata && in.counted() == metadata_name) {
      for (Bytes entries(in.counted()); entries.left() > 0;) {
        const bool wanted = entries.counted() == metadata_key;
        const std::string_view value = entries.counted();
        if (wanted) recording_.rig_metadata = value;
      }
    }
  }

  void handle_chunk(Bytes in) {
    in.take(16);  // The times of its first and last message.
    const auto size = in.get<std::uint64_t>();
    const auto checksum = in.get<std::uint32_t>();
    const std::string_view method = in.counted();
    const auto packed_size = in.get<std::uint64_t>();
    const bool cut = packed_size > in.left();
    const std::string bytes = unpack(method, std::string(in.rest().substr(0, packed_size))).bytes;
    if (!cut && checksum != 0 &&
        crc32_z(0, reinterpret_cast<const Bytef*>(bytes.data()), bytes.size()) != checksum) {
      throw Malformed("its checksum is wrong");
    }
    for (Bytes records(bytes); records.left() > 0;) {
      const auto op = records.get<McapOp>();
      handle(op, Bytes(records.counted<std::uint64_t>()));
    }
    if (bytes.size() != size) throw Malformed("it is cut short or damaged");
  }

  Decoder decoder;

 private:
  Recording& recording_;
  std::map<int, std::pair<std::string, std::string>> schemas_;
};

}  // namespace

void read_mcap(const std::filesystem::path& path, Recording& recording, const Visit& visit,
               const Warn& warn) {
  Source file(path);
  McapRecords records(recording, visit);
  bool closed = false;
  const auto read_record = [&] {
    const auto op = Bytes(file.take(1)).get<McapOp>();
    const auto size = Bytes(file.take(8)).get<std::uint64_t>();
    if (op == McapOp::data_end || op == McapOp::footer) {
      closed = true;
      file.skip_to_end();
    } else if (op == McapOp::chunk) {
      const std::string content = file.take_up_to(size);
      read_chunk(path, warn, [&] { records.handle_chunk(Bytes(content)); });
    } else {
      records.handle(op, Bytes(file.take(size)));
    }
  };
  file.take(mcap_magic.size());
  if (read_records(file, path, warn, read_record) && !closed) {
    warn(path.string() + ": this file was never closed or is cut short; its end may be missing");
  }
  records.decoder.report(path.string(), warn);
}

}  // namespace trackbench::recordings
