#include "recordings/survey.hpp"

#include <algorithm>

#include "core/median.hpp"
#include "core/text.hpp"
#include "trackbench/core/error.hpp"

namespace trackbench::recordings {
namespace {

const std::initializer_list<std::string_view> doppler_fields{"range_rate", "vrad", "doppler", "velocity",
                                                             "v_r"};

std::optional<SensorKind> kind_of(const Record& record) {
  if (std::holds_alternative<LaserRecord>(record.data)) return SensorKind::lidar;
  if (std::holds_alternative<RangeRecord>(record.data)) return SensorKind::ultrasonic;
  if (std::holds_alternative<Image>(record.data)) return SensorKind::camera;
  if (std::holds_alternative<PoseRecord>(record.data)) return SensorKind::pose;
  const auto* cloud = std::get_if<CloudRecord>(&record.data);
  if (cloud == nullptr || !cloud->field({"x"}) || !cloud->field({"y"})) return std::nullopt;
  if (cloud->field(doppler_fields) || cloud->field({"vx"})) return SensorKind::radar;
  return record.message_type == "detections" || cloud->field({"var_x"}) ? SensorKind::points
                                                                        : SensorKind::lidar;
}

void note_links(const Record& record, const TransformsRecord& transforms, Survey& found) {
  for (const auto& link : transforms.links) {
    FrameLink& known = found.frames
                           .try_emplace(link.child, FrameLink{link.parent, link.parent_from_child,
                                                              link.stamp - record.logged})
                           .first->second;
    if (record.stream.ends_with("tf_static"))
      known = {link.parent, link.parent_from_child};  // A later one is a correction.
    if (known.moves || known.parent != link.parent) continue;
    const Transform change = inverse(known.first) * link.parent_from_child;
    known.moves = norm(change.planar().position) > 1e-3 || std::abs(change.rotation[3]) < 1 - 1e-7;
  }
}

}  // namespace

std::string Stream::type() const {
  if (kind) return std::string(*kind == SensorKind::camera ? "image" : to_string(*kind));
  return std::holds_alternative<TransformsRecord>(first.data) ? "tf" : "other";
}

Survey survey(Recording& recording, const Warn& warn) {
  constexpr std::size_t steps_for_period = 301;
  Survey found;
  std::map<std::string, std::pair<Stream, std::vector<Time>>, std::less<>> streams;
  recording.read(
      [&](Record& record) {
        auto entry = streams.find(record.stream);
        if (entry == streams.end())
          entry = streams.emplace(record.stream, decltype(streams)::mapped_type{}).first;
        auto& [stream, steps] = entry->second;
        if (stream.count++ == 0) {
          stream.name = record.stream;
          stream.message_type = record.message_type;
          stream.first_stamp = record.stamp;
        } else if (record.stamp > stream.last_stamp && steps.size() < steps_for_period) {
          steps.push_back(record.stamp - stream.last_stamp);
        }
        stream.last_stamp = record.stamp;
        if (const auto* laser = std::get_if<LaserRecord>(&record.data)) {
          stream.range_sum += laser->finite_sum;
          stream.returns += std::count_if(laser->scan.ranges.begin(), laser->scan.ranges.end(),
                                          [](float range) { return range < INFINITY; });
        } else if (const auto* transforms = std::get_if<TransformsRecord>(&record.data)) {
          note_links(record, *transforms, found);
        }
        if (stream.first.data.index() == 0) {
          stream.kind = kind_of(record);
          stream.first = {{}, {}, record.logged, record.stamp, record.frame, std::move(record.data)};
        }
      },
      warn);
  for (auto& [name, entry] : streams) {
    auto& [stream, steps] = entry;
    if (!steps.empty()) stream.period = to_seconds(median_of(std::move(steps)));
    found.streams.push_back(std::move(stream));
  }
  return found;
}

const Stream& find_stream(const Survey& survey, const std::string& name, const std::string& file) {
  std::vector<std::string> usable;
  for (const Stream& stream : survey.streams) {
    if (!stream.kind) continue;
    if (stream.name == name || stream.name == "/" + name || "/" + stream.name == name) return stream;
    usable.push_back(stream.name);
  }
  throw InputError({file}, "has no usable stream " + quote(name) +
                               "; it has: " + (usable.empty() ? "none" : printable(join(usable))));
}

LaserRecord cut_to_plane(const CloudRecord& cloud) {
  constexpr int beams = 720;
  constexpr double half_thickness = 0.15;  // m, plus a little for the spacing of layers.
  LaserRecord laser{{beams, 1, 1, -pi, 2 * pi / beams, std::vector<float>(beams, INFINITY)}, 0.05, 200};
  const auto x = cloud.field({"x"}), y = cloud.field({"y"}), z = cloud.field({"z"});
  for (std::size_t i = 0; x && y && i < cloud.size(); ++i) {
    const Vec2 place{cloud.at(i, *x), cloud.at(i, *y)};
    const double range = norm(place);
    if (!(range >= laser.min_range && range <= laser.max_range) ||
        (z && !(std::abs(cloud.at(i, *z)) <= half_thickness + 0.01 * range)))
      continue;
    float& nearest = laser.scan.ranges[std::lround((angle_of(place) + pi) / laser.scan.angle_step) % beams];
    nearest = std::min(nearest, static_cast<float>(range));
  }
  return laser;
}

Detections to_detections(const CloudRecord& cloud) {
  constexpr double usual_variance = 0.09;  // m2
  Detections detections;
  for (std::size_t i = 0; i < cloud.size(); ++i) {
    const auto value = [&](std::initializer_list<std::string_view> names) -> std::optional<double> {
      const auto field = cloud.field(names);
      return field && std::abs(cloud.at(i, *field)) < 1e9 ? std::optional(cloud.at(i, *field)) : std::nullopt;
    };
    if (!value({"x"}) || !value({"y"})) continue;
    Detection detection{{*value({"x"}), *value({"y"})},
                        {value({"var_x"}).value_or(usual_variance), value({"cov_xy"}).value_or(0),
                         value({"var_y"}).value_or(usual_variance)},
                        value(doppler_fields),
                        value({"strength", "amplitude"})};
    if (const Covariance2& c = detection.covariance;
        c.xx < 0 || c.yy < 0 || c.xy * c.xy > 1.000001 * c.xx * c.yy) {
      detection.covariance = {usual_variance, 0, usual_variance};
    }
    if (!detection.range_rate && value({"vx"}) && norm(detection.position) > 0) {
      detection.range_rate =
          dot(Vec2{*value({"vx"}), value({"vy"}).value_or(0)}, detection.position) / norm(detection.position);
    }
    detections.items.push_back(detection);
  }
  return detections;
}

}  // namespace trackbench::recordings
