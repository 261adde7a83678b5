#include "clouds/packed_points.hpp"

#include "core/bytes.hpp"

namespace trackbench::recordings {
namespace {

/// Calls `use` with a zero of the C++ type.
template <class Use>
void with_type(PointType type, Use use) {
  switch (type) {
    case PointType::int8:
      return use(std::int8_t{});
    case PointType::uint8:
    case PointType::boolean:
      return use(std::uint8_t{});
    case PointType::int16:
      return use(std::int16_t{});
    case PointType::uint16:
      return use(std::uint16_t{});
    case PointType::int32:
      return use(std::int32_t{});
    case PointType::uint32:
      return use(std::uint32_t{});
    case PointType::float32:
      return use(float{});
    case PointType::float64:
      return use(double{});
    case PointType::int64:
      return use(std::int64_t{});
    case PointType::uint64:
      return use(std::uint64_t{});
  }
  throw Malformed("a point field has an unknown type");
}

}  // namespace

CloudRecord unpack_points(const PointLayout& layout, std::string_view data, bool with_points) {
  constexpr std::size_t most_values = 200'000'000;
  const std::size_t count = layout.rows * layout.width, columns = layout.fields.size();
  CloudRecord cloud;
  for (const PointField& field : layout.fields) cloud.fields.push_back(field.name);
  if (count == 0) return cloud;
  if (layout.point_step == 0 || layout.rows > data.size() / layout.row_step || columns > most_values / count)
    throw Malformed("its size does not fit its data");
  cloud.rows = static_cast<int>(layout.rows);
  cloud.values.resize(with_points ? count * columns : 0);
  for (std::size_t column = 0; column < columns; ++column) {
    const PointField& field = layout.fields[column];
    with_type(field.type, [&]<class Stored>(Stored value) {
      if (field.offset + sizeof value > layout.point_step)
        throw Malformed("a point field lies outside its point");
      if (column < 64 && sizeof value >= 4 && !std::is_same_v<Stored, float>)
        cloud.wide |= std::uint64_t{1} << column;
      for (std::size_t row = 0; with_points && row < layout.rows; ++row) {
        const char* from = data.data() + row * layout.row_step + field.offset;
        double* to = &cloud.values[row * layout.width * columns + column];
        for (std::size_t i = 0; i < layout.width; ++i) {
          std::memcpy(&value, from + i * layout.point_step, sizeof value);
          to[i * columns] = static_cast<double>(value);
        }
      }
    });
  }
  return cloud;
}

}  // namespace trackbench::recordings
