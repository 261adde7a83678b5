#include "containers/formats.hpp"
#include "recordings/writer.hpp"
#include "writing/mcap_file.hpp"

namespace trackbench::recordings {
namespace {

/// Encodes one record in little-endian CDR. Each call operator returns the message's type.
class Encoder {
 public:
  explicit Encoder(const Record& record) : record_(record) {}

  std::string operator()(std::monostate /*nothing*/) { return ""; }

  std::string operator()(const LaserRecord& laser) {
    const LidarScan& scan = laser.scan;
    header();
    all<float>({scan.first_angle, scan.angle(scan.beams - 1), scan.angle_step, laser.time_increment,
                laser.scan_time, laser.min_range, laser.max_range});
    for (const auto* values : {&scan.ranges, &scan.intensities}) {
      put<std::uint32_t>(values->empty() ? 0 : scan.beams);
      for (int beam = 0; !values->empty() && beam < scan.beams; ++beam) {
        if (scan.echoes > 1) put<std::uint32_t>(scan.echoes);
        for (int echo = 0; echo < scan.echoes; ++echo) put<float>((*values)[scan.index(beam, 0, echo)]);
      }
    }
    return scan.echoes > 1 ? "sensor_msgs/MultiEchoLaserScan" : "sensor_msgs/LaserScan";
  }

  std::string operator()(const RangeRecord& range) {
    header();
    put<std::uint8_t>(0);
    all<float>(
        {range.field_of_view, range.min_range, range.max_range, range.reading.range.value_or(HUGE_VAL), 0});
    return "sensor_msgs/Range";
  }

  std::string operator()(const CloudRecord& cloud) {
    const std::size_t size = cloud.single_precision ? 4 : 8;
    const std::size_t width = cloud.size() / cloud.rows;
    header();
    put<std::uint32_t>(cloud.rows);
    put<std::uint32_t>(width);
    put<std::uint32_t>(cloud.fields.size());
    for (std::size_t i = 0; i < cloud.fields.size(); ++i) {
      text(cloud.fields[i]);
      put<std::uint32_t>(i * size);
      put<std::uint8_t>(cloud.single_precision ? 7 : 8);
      put<std::uint32_t>(1);
    }
    put<std::uint8_t>(0);
    for (const std::size_t count : {std::size_t{1}, width, cloud.size()})
      put<std::uint32_t>(count * size * cloud.fields.size());
    for (const double value : cloud.values)
      cloud.single_precision ? raw(static_cast<float>(value)) : raw(value);
    put<std::uint8_t>(0);
    return "sensor_msgs/PointCloud2";
  }

  std::string operator()(const Image& image) {
    header();
    put<std::uint32_t>(image.height);
    put<std::uint32_t>(image.width);
    text(image.channels == 1 ? "mono8" : "rgb8");
    put<std::uint8_t>(0);
    put<std::uint32_t>(image.width * image.channels);
    put<std::uint32_t>(image.pixels.size());
    bytes.append(image.pixels.begin(), image.pixels.end());
    return "sensor_msgs/Image";
  }

  std::string operator()(const PoseRecord& pose) {
    header();
    if (!pose.child_frame.empty()) text(pose.child_frame);
    transform(pose.pose);
    if (pose.child_frame.empty()) return "geometry_msgs/PoseStamped";
    for (int i = 0; i < 36; ++i)
      put<double>(std::pow(i == 0 || i == 7 ? pose.position_sigma : i == 35 ? pose.yaw_sigma : 0, 2));
    all<double>({pose.velocity.x, pose.velocity.y, 0, 0, 0, pose.yaw_rate});
    for (int i = 0; i < 36; ++i) put<double>(0);
    return "nav_msgs/Odometry";
  }

  std::string operator()(const TransformsRecord& transforms) {
    put<std::uint32_t>(transforms.links.size());
    for (const auto& link : transforms.links) {
      header(link.stamp, link.parent);
      text(link.child);
      transform(link.parent_from_child);
    }
    return "tf2_msgs/TFMessage";
  }

  /// A marker that clears the last frame's, then a box per object: pale if it is ignored.
  std::string operator()(const TruthRecord& truth) {
    put<std::uint32_t>(truth.size() + 1);
    marker({}, 3);
    for (const Truth& object : truth) marker(object, 0);
    return "visualization_msgs/MarkerArray";
  }

  std::string bytes{0, 1, 0, 0};

 private:
  template <class T>
  void raw(T value) {
    bytes.append(reinterpret_cast<const char*>(&value), sizeof value);
  }
  template <class T, class Given>
  void put(Given value) {
    bytes.append((4 - bytes.size()) % sizeof(T), '\0');
    raw(static_cast<T>(value));
  }
  template <class T>
  void all(std::initializer_list<double> values) {
    for (const double value : values) put<T>(value);
  }
  void text(std::string_view value) {
    put<std::uint32_t>(value.size() + 1);
    bytes.append(value).push_back('\0');
  }
  void header(Time stamp, const std::string& frame) {
    const auto seconds = std::chrono::floor<std::chrono::seconds>(stamp);
    put<std::int32_t>(seconds.count());
    put<std::uint32_t>((stamp - seconds).count());
    text(frame);
  }
  void header() { header(record_.stamp, record_.frame); }
  void transform(const Transform& value) {
    for (const double number : value.translation) put<double>(number);
    for (const double number : value.rotation) put<double>(number);
  }

  void marker(const Truth& object, int action) {
    constexpr double height = 1.5;
    header();
    text(action == 0 ? to_string(object.object_class) : "");
    all<std::int32_t>({static_cast<double>(object.id), 1, static_cast<double>(action)});
    transform(Transform::from({object.position, object.yaw.value_or(0)}, height / 2));
    all<double>({object.length.value_or(1), object.width.value_or(1), height});
    all<float>({0, 0.45, 0.7, object.ignore ? 0.15 : 0.6});
    all<std::int32_t>({0, 0});
    put<std::uint8_t>(0);
    all<std::uint32_t>({0, 0});  // No points, no colours, and below no texture, text or mesh.
    text("");
    header({}, "");
    text("");
    all<std::uint32_t>({0, 0});
    for (int i = 0; i < 3; ++i) text("");
    put<std::uint32_t>(0);
    put<std::uint8_t>(0);
  }

  const Record& record_;
};

}  // namespace

RecordWriter::RecordWriter(const std::filesystem::path& path, OutputFile::Mode mode)
    : file_(std::make_unique<McapFile>(path, mode)) {}
RecordWriter::~RecordWriter() = default;

bool RecordWriter::write(const Record& record) {
  Encoder encoder(record);
  const std::string type = std::visit(encoder, record.data);
  if (!type.empty()) file_->write_message(std::string(record.stream), type, record.logged, encoder.bytes);
  return !type.empty();
}

void RecordWriter::write_rig_metadata(const std::string& text) {
  file_->write_metadata(metadata_name, metadata_key, text);
}
void RecordWriter::flush() { file_->flush(); }
void RecordWriter::finish() { file_->finish(); }

}  // namespace trackbench::recordings
