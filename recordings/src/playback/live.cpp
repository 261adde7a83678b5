#include "core/motion.hpp"
#include "playback/scan_matcher.hpp"
#include "recordings/sick.hpp"
#include "trackbench/core/error.hpp"

namespace trackbench::recordings {
namespace {

constexpr Time live_poll = std::chrono::milliseconds(100);

class LivePlayback final : public Playback {
 public:
  /// Waits for the first scan, which describes the sensor.
  LivePlayback(const sick::Address& address, PlaybackOptions options, const Warn& warn)
      : name_(address.text),
        options_(std::move(options)),
        warn_(warn),
        scanner_({address}, {.backlog = 8, .level_layer_only = true}, warn) {
    const auto deadline = std::chrono::steady_clock::now() + from_seconds(address.patience + 90);
    while (!(next_ = scanner_.next(live_poll))) {
      if (options_.stopped() || std::chrono::steady_clock::now() > deadline)
        throw InputError({name_}, "no scan of a level layer has come");
    }
    const LidarScan& scan = next_->scan.data;
    rig.sensors.push_back(
        {.id = address.name.empty() ? "scan" : address.name,
         .mount = options_.mount.value_or(address.mount.value_or(Pose2{})),
         .field_of_view =
             std::min(2 * pi, 2 * std::max(std::abs(scan.first_angle), std::abs(scan.angle(scan.beams - 1)))),
         .max_range = next_->scan.max_range,
         .period = measure_period(),
         .range_sigma = 0.015,
         .time_sigma = 0.015});
    if (options_.ego_motion != "scan-matching") return;
    rig.platforms.push_back({"platform"});
    rig.sensors[0].platform = 0;
    rig.sensors.push_back({.id = "platform/pose", .kind = SensorKind::pose, .platform = 0});
  }

  int run(const OnMeasurement& on_measurement, const OnFrame& on_frame) override {
    Localiser localiser(rig);
    ScanMatcher matcher;
    for (; !options_.stopped(); next_ = scanner_.next(live_poll)) {
      if (options_.show_status) options_.show_status(status());
      if (!next_) continue;
      const Time time = next_->scan.time;
      Measurement scan{time, std::max(time, next_->received), 0, {}, std::move(next_->scan.data)};
      if (!rig.platforms.empty()) {
        Measurement pose{time, scan.arrival, 1, {}, PlatformPose{matcher.locate(scan, rig.sensors[0].mount)}};
        localiser.locate(pose);
        on_measurement(pose);
      }
      localiser.locate(scan);
      on_measurement(scan);
      on_frame(time);
    }
    const sick::Health health = scanner_.health(0);
    if (!health.troubles().empty()) warn_(status());
    return static_cast<int>(health.skipped);
  }

 private:
  /// A slow line, or a device of several layers, sends scans less often than its mirror turns. This uses up
  /// the first few scans.
  double measure_period() {
    double shortest = 0;
    for (int gaps = 0, waits = 0; gaps < 3 && waits < 30 && !options_.stopped();) {
      auto later = scanner_.next(live_poll);
      waits += later ? 0 : 1;
      if (!later) continue;
      const double gap = to_seconds(later->scan.time - next_->scan.time);
      shortest = gaps++ == 0 ? gap : std::min(shortest, gap);
      next_ = std::move(later);
    }
    return std::max(shortest, next_->scan.period);
  }

  [[nodiscard]] std::string status() const { return name_ + ": " + scanner_.health(0).summary(); }

  std::string name_;
  PlaybackOptions options_;
  Warn warn_;
  sick::Scanners scanner_;
  std::optional<sick::Arrival> next_;
};

}  // namespace

std::unique_ptr<Playback> open_live(const sick::Address& address, const PlaybackOptions& options,
                                    const Warn& warn) {
  if (!options.topics.empty() || !options.pose_topic.empty() || options.rate || options.window.from ||
      options.window.to || options.uses_tf || !options.sensor_frame.empty())
    throw InputError({address.text},
                     "topics, frames, --rate, --from and --to are for recordings, not for a live scanner");
  return std::make_unique<LivePlayback>(address, options, warn);
}

}  // namespace trackbench::recordings
