#include "recordings/playback.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "core/motion.hpp"
#include "core/text.hpp"
#include "playback/frames.hpp"
#include "playback/generated.hpp"
#include "playback/layout.hpp"
#include "playback/scan_matcher.hpp"
#include "recordings/sick.hpp"

namespace trackbench::recordings {
namespace {

constexpr Time look_ahead = std::chrono::milliseconds(1200);  // How long a measurement waits for later poses.
constexpr Time other_clock = std::chrono::seconds(2);  // Stamps further apart are from different clocks.
constexpr double pose_sigma = 0.005;                   // m
constexpr double pose_yaw_sigma = 0.003;

/// Puts one stream's stamps on the first sensor's clock, and carries on across a jump back in time.
class StreamClock {
 public:
  StreamClock(Time offset, std::optional<double> rate, bool unstamped)
      : offset_(offset), rate_(rate), unstamped_(unstamped) {}

  Time map(Time stamp, Time logged) {
    if (rate_) return from_seconds(static_cast<double>(count_++) / *rate_);
    if (unstamped_) stamp = logged;
    if (count_++ > 0 && stamp + offset_ < last_ - other_clock) {
      offset_ =
          last_ + std::clamp(logged - last_logged_, Time(std::chrono::milliseconds(20)), other_clock) - stamp;
      ++jumps;
    }
    last_logged_ = logged;
    return last_ = stamp + offset_;
  }

  int jumps = 0;

 private:
  Time offset_;
  std::optional<double> rate_;
  bool unstamped_;
  std::int64_t count_ = 0;
  Time last_{}, last_logged_{};
};

class RecordedPlayback final : public Playback {
 public:
  RecordedPlayback(std::unique_ptr<Recording> recording, Survey survey, const PlaybackOptions& options,
                   std::string file, Warn warn)
      : recording_(std::move(recording)),
        survey_(std::move(survey)),
        rate_(options.rate),
        file_(std::move(file)),
        warn_(std::move(warn)),
        layout_(plan_layout(survey_, options, file_, warn_)),
        localiser_(layout_.rig) {
    rig = layout_.rig;
  }

  int run(const OnMeasurement& on_measurement, const OnFrame& on_frame) override {
    const auto release = [&](Time until) {
      for (auto next = waiting_.begin(); next != waiting_.end() && next->first <= until;
           next = waiting_.erase(next)) {
        deliver(next->second, on_measurement, on_frame);
      }
    };
    recording_->read(
        [&](Record& record) {
          note_pose(record);
          for (int i = 0; i < std::ssize(layout_.sources); ++i) {
            const Stream& stream = *layout_.sources[i].stream;
            if (record.stream != stream.name || record.data.index() != stream.first.data.index()) continue;
            const Time time = clock_of(stream).map(record.stamp, record.logged);
            waiting_.emplace(time, Measurement{time, time, i, {}, convert(record, i)});
            release(time - look_ahead);
          }
        },
        [](const std::string& /*said_in_the_survey*/) {});
    release(Time::max());

    const int jumps = clock_of(*layout_.sources[0].stream).jumps;
    if (jumps > 0)
      warn_(fmt::format("{}: time jumps back {} times; what follows each jump was moved to come after it",
                        file_, jumps));
    if (dropped_ > 0)
      warn_(
          fmt::format("{}: {} measurements have no pose within a second, and were dropped", file_, dropped_));
    if (tilted_ > 0)
      warn_(fmt::format("{}: the sensor is tilted by over 10 degrees in {} scans, which are taken for level",
                        file_, tilted_));
    return dropped_;
  }

 private:
  static bool is_unstamped(const Stream& stream) {
    return stream.period == 0 && stream.first.stamp != stream.first.logged;
  }
  static Time clock_offset(const Stream& stream) {
    return is_unstamped(stream) ? Time{} : stream.first.stamp - stream.first.logged;
  }

  StreamClock& clock_of(const std::string& name, Time own_offset, bool unstamped,
                        std::optional<double> rate) {
    if (const auto known = clocks_.find(name); known != clocks_.end()) return known->second;
    Time offset = clock_offset(*layout_.sources[0].stream) - own_offset;
    if (std::chrono::abs(offset) < other_clock) {
      offset = {};
    } else {
      warn_(fmt::format(
          "{}: {} is stamped by a clock {:.1f} s off the first sensor's; they were aligned by record time",
          file_, quote(name), to_seconds(-offset)));
    }
    return clocks_.try_emplace(name, offset, rate, unstamped).first->second;
  }
  StreamClock& clock_of(const Stream& stream) {
    return clock_of(stream.name, clock_offset(stream), is_unstamped(stream), rate_);
  }

  void note_pose(const Record& record) {
    if (const auto* transforms = std::get_if<TransformsRecord>(&record.data);
        transforms != nullptr && !layout_.base_frame.empty()) {
      for (const auto& link : transforms->links) {
        const FrameLink& known = survey_.frames.at(link.child);
        const Time time =
            known.moves
                ? clock_of("tf " + link.child, known.clock_offset, false, {}).map(link.stamp, record.logged)
                : Time{};
        history_.add(link.parent, link.child, time, known.moves ? link.parent_from_child : known.first,
                     known.moves);
      }
    }
    const auto* pose = std::get_if<PoseRecord>(&record.data);
    if (pose == nullptr || layout_.pose_stream == nullptr || record.stream != layout_.pose_stream->name)
      return;
    const Time time = clock_of(*layout_.pose_stream).map(record.stamp, record.logged);
    if (pose->has_heading) return history_.add("world", "", time, pose->pose, true);
    // A bare position gets its heading from the course, once there has been half a metre of it.
    const Vec2 position = pose->pose.planar().position;
    if (!course_start_) course_start_ = position;
    if (norm(position - *course_start_) > 0.5)
      course_ = angle_of(position - *std::exchange(course_start_, position));
    if (course_) history_.add("world", "", time, Transform::from({position, *course_}), true);
  }

  decltype(Measurement::data) convert(Record& record, int sensor) const {
    const Layout::Source& source = layout_.sources[sensor];
    if (const auto* range = std::get_if<RangeRecord>(&record.data)) return range->reading;
    if (auto* image = std::get_if<Image>(&record.data)) return std::move(*image);
    const auto* cloud = std::get_if<CloudRecord>(&record.data);
    if (cloud != nullptr && source.stream->kind != SensorKind::lidar) {
      Detections detections = to_detections(*cloud);
      for (Detection& detection : detections.items) detection.position.y *= source.upside_down ? -1 : 1;
      return detections;
    }
    LaserRecord laser =
        cloud != nullptr ? cut_to_plane(*cloud) : std::move(std::get<LaserRecord>(record.data));
    if (source.upside_down) {
      laser.scan.first_angle *= -1;
      laser.scan.angle_step *= -1;
    }
    const bool timed = source.has_beam_times && laser.time_increment > 0 &&
                       laser.time_increment * laser.scan.beams < 1.1 * rig.sensors[sensor].period;
    // SICK telegrams come with their own beam times, which may be interlaced.
    for (int beam = static_cast<int>(laser.scan.beam_times.size()); timed && beam < laser.scan.beams; ++beam)
      laser.scan.beam_times.push_back(static_cast<float>(beam * laser.time_increment));
    return std::move(laser.scan);
  }

  std::optional<Motion> recorded_motion(Time time) {
    constexpr Time half = std::chrono::milliseconds(40);
    const std::string world = layout_.base_frame.empty() ? "world" : layout_.world_frame;
    const auto now = history_.find(world, layout_.base_frame, time);
    if (!now) return std::nullopt;
    tilted_ += std::abs(now->uprightness()) < std::cos(to_radians(10)) ? 1 : 0;
    const Pose2 before = history_.find(world, layout_.base_frame, time - half).value_or(*now).planar();
    const Pose2 after = history_.find(world, layout_.base_frame, time + half).value_or(*now).planar();
    return Motion{now->planar(),
                  (after.position - before.position) / to_seconds(2 * half),
                  wrap_angle(after.yaw - before.yaw) / to_seconds(2 * half),
                  {},
                  pose_sigma,
                  pose_yaw_sigma};
  }

  void deliver(Measurement& measurement, const OnMeasurement& on_measurement, const OnFrame& on_frame) {
    const Time time = measurement.time;
    if (!rig.platforms.empty() && (!layout_.scan_matching || measurement.sensor == 0)) {
      if (const auto motion = layout_.scan_matching ? matcher_.locate(measurement, rig.sensors[0].mount)
                                                    : recorded_motion(time)) {
        Measurement pose{time, time, static_cast<int>(layout_.sources.size()), {}, PlatformPose{*motion}};
        localiser_.locate(pose);
        on_measurement(pose);
      }
    }
    if (!localiser_.locate(measurement)) {
      ++dropped_;
      return;
    }
    on_measurement(measurement);
    if (measurement.sensor != 0 || (last_frame_ && time - *last_frame_ <= std::chrono::milliseconds(1)))
      return;
    last_frame_ = time;
    on_frame(time);
  }

  std::unique_ptr<Recording> recording_;
  Survey survey_;
  std::optional<double> rate_;
  std::string file_;
  Warn warn_;
  Layout layout_;
  Localiser localiser_;
  FrameHistory history_;
  ScanMatcher matcher_;

  std::optional<Vec2> course_start_;
  std::optional<double> course_;
  std::map<std::string, StreamClock> clocks_;
  std::multimap<Time, Measurement> waiting_;
  std::optional<Time> last_frame_;
  int dropped_ = 0;
  int tilted_ = 0;
};

}  // namespace

std::unique_ptr<Playback> open_playback(const std::filesystem::path& path, const PlaybackOptions& options,
                                        const Warn& warn) {
  if (options.stopped && sick::is_address(path.native()))
    return open_live(sick::parse_address(path), options, warn);
  auto recording = open_recording(path);
  Survey found = survey(*recording, warn);
  const bool as_simulated = options.topics.empty() && options.pose_topic.empty() && !options.mount &&
                            !options.rate && options.ego_motion == "auto";
  if (as_simulated && !recording->rig_metadata.empty())
    return open_generated(std::move(recording), path.string());
  return std::make_unique<RecordedPlayback>(std::move(recording), std::move(found), options, path.string(),
                                            warn);
}

}  // namespace trackbench::recordings
