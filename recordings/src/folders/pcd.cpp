#include <fmt/core.h>

#include <charconv>
#include <iterator>
#include <map>
#include <sstream>

#include "clouds/packed_points.hpp"
#include "containers/source.hpp"
#include "core/bytes.hpp"
#include "core/text.hpp"
#include "folders/folders.hpp"

namespace trackbench::recordings {
namespace {

constexpr double most_points = 1e8;

struct PcdHeader {
  explicit PcdHeader(std::string_view start) {
    while (!words.contains("DATA")) {
      const std::size_t end = start.find('\n', size);
      if (end == std::string::npos) throw Malformed("it has no PCD header that ends in a DATA line");
      std::istringstream line(std::string(start.substr(size, end - size)));
      size = end + 1;
      std::string key;
      line >> key;
      words[key].assign(std::istream_iterator<std::string>(line), {});
    }
  }

  [[nodiscard]] std::string word(const std::string& key, std::size_t index) const {
    const auto found = words.find(key);
    if (found == words.end() || index >= found->second.size())
      throw Malformed("its " + key + " line is missing or too short");
    return found->second[index];
  }
  [[nodiscard]] double number(const std::string& key, std::size_t index, double least, double most) const {
    const auto value = parse_number(word(key, index));
    if (!value || *value < least || *value > most)
      throw Malformed(fmt::format("its {} of {} makes no sense", key, quote(word(key, index))));
    return *value;
  }
  [[nodiscard]] std::size_t count(const std::string& key, std::size_t index, double most) const {
    return static_cast<std::size_t>(number(key, index, 0, most));
  }

  std::map<std::string, std::vector<std::string>> words;
  std::size_t size = 0;
};

PointType pcd_type(const std::string& code) {
  using enum PointType;
  static const std::map<std::string, PointType> types{
      {"I1", int8},   {"U1", uint8}, {"I2", int16},  {"U2", uint16},  {"I4", int32},
      {"U4", uint32}, {"I8", int64}, {"U8", uint64}, {"F4", float32}, {"F8", float64}};
  if (!types.contains(code)) throw Malformed("a field has the unknown type and size " + quote(code));
  return types.at(code);
}

/// LZF: runs of literal bytes, and references back into the output.
std::string unpack_lzf(Bytes in, std::size_t size) {
  constexpr unsigned longest_short_reference = 7;
  std::string out;
  while (in.left() > 0 && out.size() <= size) {
    const unsigned control = in.get<std::uint8_t>();
    unsigned length = control >> 5U;
    if (length == 0) {
      out += in.take(control + 1);
      continue;
    }
    if (length == longest_short_reference) length += in.get<std::uint8_t>();
    const std::size_t back = ((control & 31U) << 8U) + in.get<std::uint8_t>() + 1;
    if (back > out.size()) break;
    for (unsigned i = 0; i < length + 2; ++i) out.push_back(out[out.size() - back]);
  }
  if (out.size() != size) throw Malformed("its compressed data is damaged");
  return out;
}

/// Compressed files keep each field's values together.
std::string interleaved(std::string_view data, const PointLayout& layout) {
  Bytes in(data);
  const auto packed = in.get<std::uint32_t>();
  in.get<std::uint32_t>();
  const std::string planes = unpack_lzf(Bytes(in.take(packed)), layout.row_step);
  std::string points(planes.size(), '\0');
  for (std::size_t f = 0; f < layout.fields.size(); ++f) {
    const std::size_t offset = layout.fields[f].offset;
    const std::size_t size =
        (f + 1 < layout.fields.size() ? layout.fields[f + 1].offset : layout.point_step) - offset;
    for (std::size_t i = 0; i < layout.width; ++i)
      planes.copy(&points[i * layout.point_step + offset], size, offset * layout.width + i * size);
  }
  return points;
}

void read_ascii(std::string_view text, std::size_t points, const std::vector<std::size_t>& counts,
                CloudRecord& cloud) {
  for (std::size_t point = 0; point < points; ++point) {
    for (const std::size_t count : counts) {
      for (std::size_t i = 0; i < count; ++i) {
        text.remove_prefix(std::min(text.find_first_not_of(" \t\r\n+"), text.size()));
        double value = 0;
        const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
        if (error != std::errc{})
          throw Malformed(fmt::format("point {} of {} is missing or not a number", point + 1, points));
        text.remove_prefix(end - text.data());
        if (i == 0) cloud.values.push_back(value);
      }
    }
  }
}

Transform viewpoint_of(const PcdHeader& header) {
  if (!header.words.contains("VIEWPOINT")) return {};
  const auto at = [&](std::size_t i) { return header.number("VIEWPOINT", i, -1e9, 1e9); };
  const double length = std::hypot(std::hypot(at(3), at(4)), std::hypot(at(5), at(6)));
  if (length == 0) return {{at(0), at(1), at(2)}};
  return {{at(0), at(1), at(2)}, {at(4) / length, at(5) / length, at(6) / length, at(3) / length}};
}

}  // namespace

PcdFile read_pcd(const std::filesystem::path& path, bool with_points) {
  constexpr std::size_t longest_header = 8192;
  Source file(path);
  const std::string bytes = file.take_up_to(with_points ? file.left() : longest_header);
  const PcdHeader header(std::string_view(bytes).substr(0, longest_header));
  PointLayout layout;
  std::vector<std::size_t> counts;
  for (std::size_t i = 0; i == 0 || i < header.words.at("FIELDS").size(); ++i) {
    layout.fields.push_back({header.word("FIELDS", i), layout.point_step,
                             pcd_type(header.word("TYPE", i) + header.word("SIZE", i))});
    counts.push_back(
        header.words.contains("COUNT") ? static_cast<std::size_t>(header.number("COUNT", i, 1, 1e4)) : 1);
    layout.point_step += counts.back() * header.count("SIZE", i, 8);
  }
  PcdFile read{unpack_points(layout, "", false), viewpoint_of(header)};
  if (!with_points) return read;
  layout.width = header.words.contains("POINTS")
                     ? header.count("POINTS", 0, most_points)
                     : header.count("WIDTH", 0, most_points) * header.count("HEIGHT", 0, 1e4);
  layout.row_step = layout.width * layout.point_step;
  const std::string_view data = std::string_view(bytes).substr(header.size);
  if (const std::string coding = header.word("DATA", 0); coding == "ascii") {
    for (std::size_t i = 0; i < std::min<std::size_t>(layout.fields.size(), 64); ++i)
      read.cloud.wide |=
          std::uint64_t{header.word("SIZE", i) == "8" || layout.fields[i].type == PointType::uint32} << i;
    read_ascii(data, layout.width, counts, read.cloud);
  } else if (coding == "binary" || coding == "binary_compressed") {
    read.cloud = unpack_points(
        layout, coding == "binary" || layout.width == 0 ? data : interleaved(data, layout), true);
  } else {
    throw Malformed("its DATA of " + quote(coding) + " is unknown");
  }
  return read;
}

}  // namespace trackbench::recordings
