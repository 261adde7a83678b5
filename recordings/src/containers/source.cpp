#include "containers/source.hpp"

#include <bzlib.h>
#include <fmt/core.h>
#include <lz4frame.h>
#include <zstd.h>

#include <memory>

#include "core/bytes.hpp"
#include "core/files.hpp"
#include "core/text.hpp"
#include "trackbench/core/error.hpp"

namespace trackbench::recordings {
namespace {

/// No chunk or message may be larger, whatever its length field says.
constexpr std::size_t largest_chunk = std::size_t{1} << 30;

enum class Progress : std::uint8_t { more, done, failed };

/// `step(out, room)` fills a buffer and sets `room` to what it wrote. The output grows only as data arrives.
template <class Step>
Unpacked drain(Step step) {
  constexpr std::size_t block = 1 << 18;
  Unpacked result;
  while (true) {
    const std::size_t used = result.bytes.size();
    if (used > largest_chunk) throw Malformed("a chunk unpacks to more than the limit of 1 GiB");
    result.bytes.resize(used + block);
    std::size_t room = block;
    const Progress progress = step(result.bytes.data() + used, room);
    result.bytes.resize(used + room);
    result.whole = progress == Progress::done;
    if (progress != Progress::more || room == 0) return result;
  }
}

Unpacked unpack_bz2(std::string& packed) {
  bz_stream stream{};
  BZ2_bzDecompressInit(&stream, 0, 0);
  const std::unique_ptr<bz_stream, int (*)(bz_stream*)> guard(&stream, BZ2_bzDecompressEnd);
  stream.next_in = packed.data();
  stream.avail_in = static_cast<unsigned>(packed.size());
  return drain([&](char* out, std::size_t& room) {
    stream.next_out = out;
    stream.avail_out = static_cast<unsigned>(room);
    const int status = BZ2_bzDecompress(&stream);
    room -= stream.avail_out;
    return status == BZ_OK ? Progress::more : status == BZ_STREAM_END ? Progress::done : Progress::failed;
  });
}

Unpacked unpack_zstd(std::string_view packed) {
  const std::unique_ptr<ZSTD_DCtx, std::size_t (*)(ZSTD_DCtx*)> context(ZSTD_createDCtx(), ZSTD_freeDCtx);
  ZSTD_inBuffer in{packed.data(), packed.size(), 0};
  return drain([&](char* out, std::size_t& room) {
    ZSTD_outBuffer buffer{out, room, 0};
    const std::size_t status = ZSTD_decompressStream(context.get(), &buffer, &in);
    room = buffer.pos;
    return ZSTD_isError(status) != 0          ? Progress::failed
           : status == 0 && in.pos == in.size ? Progress::done
                                              : Progress::more;
  });
}

Unpacked unpack_lz4(std::string_view packed) {
  LZ4F_dctx* context = nullptr;
  LZ4F_createDecompressionContext(&context, LZ4F_VERSION);
  const std::unique_ptr<LZ4F_dctx, LZ4F_errorCode_t (*)(LZ4F_dctx*)> guard(context,
                                                                           LZ4F_freeDecompressionContext);
  return drain([&](char* out, std::size_t& room) {
    std::size_t used = packed.size();
    const std::size_t status = LZ4F_decompress(context, out, &room, packed.data(), &used, nullptr);
    packed.remove_prefix(used);
    return LZ4F_isError(status) != 0 ? Progress::failed : status == 0 ? Progress::done : Progress::more;
  });
}

}  // namespace

Source::Source(const std::filesystem::path& path) {
  require_file(path);
  std::error_code error;
  size_ = std::filesystem::file_size(path, error);
  if (error) throw InputError({path.string()}, "is not a regular file");
  file_.open(path, std::ios::binary);
}

std::string Source::take(std::uint64_t count) {
  if (count > left()) throw Malformed("the file ends in the middle of a record");
  if (count > largest_chunk) throw Malformed("a record is larger than the limit of 1 GiB");
  std::string bytes(count, '\0');
  if (!file_.read(bytes.data(), static_cast<std::streamsize>(count)))
    throw Malformed("the file cannot be read");
  position_ += count;
  return bytes;
}

bool read_records(Source& file, const std::filesystem::path& path, const Warn& warn,
                  const std::function<void()>& read_record) {
  while (file.left() > 0) {
    const std::uint64_t start = file.position();
    const std::uint64_t left = file.left();
    try {
      read_record();
    } catch (const Malformed& fault) {
      warn(fmt::format("{}: the {} bytes from byte {} on are lost: {}", path.string(), left, start,
                       fault.what()));
      return false;
    }
  }
  return true;
}

void read_chunk(const std::filesystem::path& path, const Warn& warn, const std::function<void()>& read) {
  try {
    read();
  } catch (const Malformed& fault) {
    warn(fmt::format("{}: the rest of a chunk is lost: {}", path.string(), fault.what()));
  }
}

Unpacked unpack(std::string_view method, std::string packed) {
  if (method == "bz2") return unpack_bz2(packed);
  if (method == "zstd") return unpack_zstd(packed);
  if (method == "lz4") return unpack_lz4(packed);
  if (!method.empty() && method != "none") throw Malformed("unknown compression " + quote(method));
  return {std::move(packed), true};
}

}  // namespace trackbench::recordings
