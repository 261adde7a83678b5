#include "recordings/playback.hpp"

#include <algorithm>
#include <deque>
#include <map>

#include "core/motion.hpp"
#include "core/text.hpp"
#include "trackbench/core/error.hpp"

namespace trackbench::recordings {
namespace {

constexpr Time look_ahead = std::chrono::milliseconds(500);

Pose2 pose_at(const std::map<Time, Pose2>& poses, Time time) {
  const auto after = poses.lower_bound(time);
  if (after == poses.begin()) return after->second;
  const auto before = std::prev(after);
  if (after == poses.end()) return before->second;
  const double share = to_seconds(time - before->first) / to_seconds(after->first - before->first);
  return {before->second.position + share * (after->second.position - before->second.position),
          wrap_angle(before->second.yaw + share * wrap_angle(after->second.yaw - before->second.yaw))};
}

Motion motion_at(const std::map<Time, Pose2>& poses, Time time) {
  constexpr Time half = std::chrono::milliseconds(40);
  const Pose2 before = pose_at(poses, time - half);
  const Pose2 after = pose_at(poses, time + half);
  return {pose_at(poses, time),
          (after.position - before.position) / to_seconds(2 * half),
          wrap_angle(after.yaw - before.yaw) / to_seconds(2 * half),
          {},
          0.005,
          0.003};
}

}  // namespace

Playback::Playback(const std::filesystem::path& path, PlaybackOptions options, Warn warn)
    : recording_(open_recording(path)), options_(std::move(options)), warn_(std::move(warn)) {
  struct Stream {
    LaserRecord laser;
    Time first, last;
    int count;
  };
  std::map<std::string, Stream> lasers;
  bool has_pose = false;
  recording_->read(
      [&](Record& record) {
        has_pose = has_pose ||
                   (record.stream == options_.pose_topic && std::holds_alternative<PoseRecord>(record.data));
        if (const auto* laser = std::get_if<LaserRecord>(&record.data)) {
          Stream& stream = lasers.try_emplace(std::string(record.stream), Stream{*laser, record.stamp, {}, 0})
                               .first->second;
          stream.last = record.stamp;
          ++stream.count;
        }
      },
      warn_);
  if (!options_.pose_topic.empty() && !has_pose)
    throw InputError({path.string()}, "no poses on " + quote(options_.pose_topic));
  if (options_.topics.empty() && lasers.size() == 1) options_.topics = {lasers.begin()->first};
  if (options_.topics.size() != 1 || !lasers.contains(options_.topics[0])) {
    throw InputError({path.string()}, "choose one laser with --topic");
  }
  const auto& [laser, first, last, count] = lasers[options_.topics[0]];
  const double period = count > 1 ? to_seconds(last - first) / (count - 1) : 0;
  rig_.sensors.push_back({options_.topics[0], SensorKind::lidar, has_pose ? std::optional(0) : std::nullopt,
                          options_.mount.value_or(Pose2{}), 0,
                          std::abs(laser.scan.angle_step) * laser.scan.beams, laser.min_range,
                          laser.max_range, period, 0.015, 0, period / 2});
  if (has_pose) {
    rig_.platforms.push_back({"platform"});
    rig_.sensors.push_back({options_.pose_topic, SensorKind::pose, 0});
  }
}

void Playback::run(const std::function<void(const Measurement&)>& deliver) {
  Localiser localiser(rig_);
  std::map<Time, Pose2> poses;
  std::deque<Measurement> waiting;
  const auto release = [&](Time until) {
    for (; !waiting.empty() && waiting.front().time <= until; waiting.pop_front()) {
      Measurement& scan = waiting.front();
      if (!poses.empty()) {
        Measurement pose{scan.time, scan.time, 1, {}, PlatformPose{motion_at(poses, scan.time)}};
        localiser.locate(pose);
        deliver(pose);
      }
      if (localiser.locate(scan)) deliver(scan);
    }
  };
  recording_->read(
      [&](Record& record) {
        if (auto* laser = std::get_if<LaserRecord>(&record.data);
            laser != nullptr && record.stream == options_.topics[0]) {
          waiting.push_back({record.stamp, record.stamp, 0, {}, std::move(laser->scan)});
          release(record.stamp - look_ahead);
        } else if (const auto* pose = std::get_if<PoseRecord>(&record.data);
                   pose != nullptr && record.stream == options_.pose_topic) {
          poses[record.stamp] = pose->pose;
          poses.erase(poses.begin(), poses.lower_bound(record.stamp - 10 * look_ahead));
        }
      },
      [](const std::string&) {});
  release(Time::max());
}

}  // namespace trackbench::recordings
