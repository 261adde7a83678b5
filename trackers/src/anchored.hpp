#pragma once

#include "trackbench/trackers/tracker.hpp"

namespace trackbench::trackers {

/// Runs a tracker in a frame that starts where the first sensor was. Quantised ranges often lie exactly on a
/// threshold, so the rounding of UTM-sized coordinates would tip decisions, and the tracks would depend on
/// the world's origin. A tracker with options in the world frame learns of the shift through set_anchor().
template <class Inner>
class Anchored final : public Tracker {
 public:
  using Options = typename Inner::Options;

  static bool supports(const Rig& rig) { return Inner::supports(rig); }

  Anchored(const Rig& rig, const Options& options, std::uint64_t seed) : inner_(rig, options, seed) {}

  void process(const Measurement& measurement) override {
    if (!anchor_) {
      anchor_ = measurement.sensor_motion.pose.position;
      if constexpr (requires { inner_.set_anchor(*anchor_); }) inner_.set_anchor(*anchor_);
    }
    local_ = measurement;
    local_.sensor_motion.pose.position -= *anchor_;
    if (auto* pose = std::get_if<PlatformPose>(&local_.data)) pose->motion.pose.position -= *anchor_;
    inner_.process(local_);
  }

  std::vector<Track> tracks(Time time) override {
    std::vector<Track> result = inner_.tracks(time);
    for (Track& track : result) track.position += anchor_.value_or(Vec2{});
    return result;
  }

  std::optional<BlindSpots> warnings(Time time) override { return inner_.warnings(time); }
  [[nodiscard]] int dropped() const override { return inner_.dropped(); }

 private:
  Inner inner_;
  std::optional<Vec2> anchor_;
  Measurement local_;
};

}  // namespace trackbench::trackers
