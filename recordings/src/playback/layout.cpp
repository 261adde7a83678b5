#include "playback/layout.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "core/text.hpp"
#include "trackbench/core/error.hpp"

namespace trackbench::recordings {
namespace {

using Streams = std::vector<const Stream*>;

/// The highest frame that is rigidly joined to a frame, and that frame's place on it.
struct Anchor {
  std::string frame;
  Transform anchor_from_frame;
};

Anchor anchor_of(const Survey& survey, const std::string& frame) {
  Anchor anchor{frame, {}};
  for (std::size_t steps = 0; steps < survey.frames.size(); ++steps) {
    const auto link = survey.frames.find(anchor.frame);
    if (link == survey.frames.end() || link->second.moves) break;
    anchor = {link->second.parent, link->second.first * anchor.anchor_from_frame};
  }
  return anchor;
}

/// The root above a frame, or its odometry frame, which does not jump as a map frame may.
std::string world_above(const Survey& survey, std::string frame) {
  for (std::size_t steps = 0;
       steps < survey.frames.size() && survey.frames.contains(frame) && !frame.ends_with("odom"); ++steps) {
    frame = survey.frames.at(frame).parent;
  }
  return frame;
}

template <class Wanted>
Streams streams_where(const Survey& survey, Wanted wanted) {
  Streams found;
  for (const Stream& stream : survey.streams) {
    if (stream.kind && wanted(stream)) found.push_back(&stream);
  }
  return found;
}

std::string names_of(const Streams& streams) {
  std::vector<std::string> names;
  for (const Stream* stream : streams) names.push_back(printable(stream->name));
  return join(names);
}

/// The scanners, or else the first other kind that there is; then whatever else has a known place beside
/// them.
Streams choose_sensors(const Survey& survey, const std::string& file, const Warn& warn) {
  Streams chosen = streams_where(
      survey, [](const Stream& s) { return std::holds_alternative<LaserRecord>(s.first.data); });
  for (const SensorKind kind :
       {SensorKind::lidar, SensorKind::points, SensorKind::radar, SensorKind::ultrasonic}) {
    if (chosen.empty()) chosen = streams_where(survey, [&](const Stream& s) { return s.kind == kind; });
  }
  if (chosen.empty())
    throw InputError({file},
                     "has no laser scans, point clouds, ranges or detections; see \"trackbench inspect\"");
  const Stream* busiest = *std::ranges::max_element(chosen, {}, &Stream::count);
  if (busiest->count > 4 * chosen[0]->count) {
    warn(fmt::format("{}: tracks are reported at the {} times of {}, though {} has {}; choose with --topic",
                     file, chosen[0]->count, quote(chosen[0]->name), quote(busiest->name), busiest->count));
  }
  const std::string anchor = anchor_of(survey, chosen[0]->first.frame).frame;
  for (const Stream* extra : streams_where(survey, [&](const Stream& s) {
         return s.kind != chosen[0]->kind && s.kind != SensorKind::lidar && s.kind != SensorKind::pose;
       })) {
    if (!anchor.empty() && anchor_of(survey, extra->first.frame).frame == anchor) chosen.push_back(extra);
  }
  Streams distinct;
  for (const Stream* stream : chosen) {
    const auto twin = std::find_if(distinct.begin(), distinct.end(), [&](const Stream* other) {
      return other->kind == stream->kind && !stream->first.frame.empty() &&
             other->first.frame == stream->first.frame;
    });
    if (twin == distinct.end()) {
      distinct.push_back(stream);
    } else {
      warn(fmt::format("{}: using {} and not {}, which has the same frame; choose with --topic", file,
                       quote((*twin)->name), quote(stream->name)));
    }
  }
  return distinct;
}

const Stream* choose_pose_stream(const Survey& survey, const std::string& anchor, const std::string& file,
                                 const Warn& warn) {
  const Streams all = streams_where(survey, [](const Stream& s) { return s.kind == SensorKind::pose; });
  Streams odometry;
  for (const Stream* stream : all) {
    const std::string& child = std::get<PoseRecord>(stream->first.data).child_frame;
    if (!child.empty() && anchor_of(survey, child).frame == anchor) return stream;
    if (!child.empty()) odometry.push_back(stream);
  }
  if (odometry.size() == 1) return odometry[0];
  if (!all.empty())
    warn(fmt::format("{}: taking the sensor for fixed; if it moves, name one of these with --pose-topic: {}",
                     file, names_of(all)));
  return nullptr;
}

void describe_sensor(const Stream& stream, double period, SensorInfo& info, Layout::Source& source) {
  const auto* cloud = std::get_if<CloudRecord>(&stream.first.data);
  info = {
      .id = stream.name, .kind = *stream.kind, .field_of_view = 2 * pi, .max_range = 1e9, .period = period};
  if (const auto* range = std::get_if<RangeRecord>(&stream.first.data)) {
    info.field_of_view = info.beam_width = std::clamp(range->field_of_view, 0.01, pi);
    info.min_range = range->min_range;
    info.max_range = range->max_range;
  }
  if (stream.kind != SensorKind::lidar) return;
  const LaserRecord laser =
      cloud != nullptr ? cut_to_plane(*cloud) : std::get<LaserRecord>(stream.first.data);
  const double sweep = laser.time_increment * laser.scan.beams;
  source.has_beam_times = sweep > 0.05 * period && sweep < 1.1 * period;
  info.field_of_view = std::min(2 * pi, 2 * std::max(std::abs(laser.scan.first_angle),
                                                     std::abs(laser.scan.angle(laser.scan.beams - 1))));
  info.min_range = laser.min_range;
  info.max_range = laser.max_range;
  info.range_sigma = 0.015;
  // Without believable beam times, a return may be from any instant of the turn. A log that gives each scan
  // its own pose has no such doubt.
  const bool is_ros = stream.message_type.find('/') != std::string::npos;
  info.time_sigma = is_ros && !source.has_beam_times ? period / 2 : 0.015;
}

}  // namespace

Layout plan_layout(const Survey& survey, const PlaybackOptions& options, const std::string& file,
                   const Warn& warn) {
  Streams streams;
  for (const std::string& topic : options.topics) {
    streams.push_back(&find_stream(survey, topic, file));
    if (streams.back()->kind == SensorKind::pose)
      throw InputError({file}, quote(topic) + " holds poses; name it with --pose-topic");
  }
  if (streams.empty()) streams = choose_sensors(survey, file, warn);
  const Anchor first = anchor_of(survey, streams[0]->first.frame);
  if (std::any_of(streams.begin(), streams.end(),
                  [&](const Stream* s) { return anchor_of(survey, s->first.frame).frame != first.frame; })) {
    throw InputError({file},
                     "does not say how its sensors are mounted to each other; choose one with --topic: " +
                         names_of(streams));
  }

  Layout layout{.scan_matching = options.ego_motion == "scan-matching"};
  if (layout.scan_matching && streams[0]->kind != SensorKind::lidar)
    throw InputError({file}, "scan matching needs a lidar as the first sensor");
  if (!options.pose_topic.empty()) {
    if (options.ego_motion != "auto") throw InputError("give either --pose-topic or --ego-motion");
    layout.pose_stream = &find_stream(survey, options.pose_topic, file);
    if (layout.pose_stream->kind != SensorKind::pose)
      throw InputError({file}, quote(options.pose_topic) + " holds no poses");
  } else if (options.ego_motion == "auto" && survey.frames.contains(first.frame)) {
    layout.base_frame = first.frame;
    layout.world_frame = world_above(survey, survey.frames.at(first.frame).parent);
  } else if (options.ego_motion == "auto") {
    layout.pose_stream = choose_pose_stream(survey, first.frame, file, warn);
  }

  // Mounts count from the frame that the poses locate.
  Transform base_from_anchor;
  if (layout.pose_stream != nullptr) {
    const std::string& child = std::get<PoseRecord>(layout.pose_stream->first.data).child_frame;
    const Anchor base = anchor_of(survey, child.empty() ? layout.pose_stream->first.frame : child);
    const bool joined = !child.empty() || !std::get<PoseRecord>(layout.pose_stream->first.data).has_heading;
    if (joined && base.frame == first.frame) {
      base_from_anchor = inverse(base.anchor_from_frame);
    } else if (!options.mount && first.frame == streams[0]->first.frame) {
      warn(
          fmt::format("{}: the mount of {} is not recorded; taking it to be at the pose's origin, unless "
                      "--mount says otherwise",
                      file, quote(streams[0]->name)));
    }
  }
  if (options.mount) {
    const Transform flip{.rotation = {1, 0, 0, 0}};
    const Transform given =
        Transform::from(*options.mount) * (first.anchor_from_frame.uprightness() < 0 ? flip : Transform{});
    base_from_anchor = given * inverse(first.anchor_from_frame);
  }

  const bool moves = layout.scan_matching || layout.pose_stream != nullptr || !layout.base_frame.empty();
  for (const Stream* stream : streams) {
    const bool timeless =
        stream->count > 1 && stream->period == 0 && stream->first.logged == stream->first.stamp;
    if (timeless && !options.rate)
      throw InputError({file},
                       "the scans of " + quote(stream->name) + " carry no time; give their rate with --rate");
    const Transform mount = base_from_anchor * anchor_of(survey, stream->first.frame).anchor_from_frame;
    SensorInfo& info = layout.rig.sensors.emplace_back();
    describe_sensor(*stream, options.rate ? 1 / *options.rate : stream->period, info,
                    layout.sources.emplace_back(Layout::Source{stream, mount.uprightness() < 0}));
    info.mount = mount.planar();
    if (moves) info.platform = 0;
  }
  if (moves) {
    layout.rig.platforms.push_back({"platform"});
    layout.rig.sensors.push_back({.id = "platform/pose", .kind = SensorKind::pose, .platform = 0});
  }
  return layout;
}

}  // namespace trackbench::recordings
