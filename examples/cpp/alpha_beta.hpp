#pragma once

#include <algorithm>
#include <trackbench/trackers/tracker.hpp>

namespace example {

using namespace trackbench;

class AlphaBeta final : public Tracker {
 public:
  struct Options {
    double alpha = 0.5;
    double beta = 0.15;
    double gate = 1.8;

    void describe(OptionVisitor& option) {
      option("alpha", alpha, fraction, "Share of a residual that moves the position.");
      option("beta", beta, fraction, "Share of a residual per period that changes the velocity.");
      option("gate", gate, positive, "Largest residual of a match, m.");
    }
  };

  static bool supports(const Rig& rig) { return rig.has(SensorKind::points); }

  AlphaBeta(const Rig& /*rig*/, const Options& options, std::uint64_t /*seed*/) : options_(options) {}

  void process(const Measurement& measurement) override {
    const auto* detections = std::get_if<Detections>(&measurement.data);
    if (detections == nullptr) return;
    const Time now = measurement.time;
    std::erase_if(targets_, [&](const Target& target) { return to_seconds(now - target.seen) > 0.45; });
    for (const Detection& detection : detections->items) {
      const Vec2 position = measurement.sensor_motion.pose * detection.position;
      const auto target = std::find_if(targets_.begin(), targets_.end(), [&](const Target& t) {
        return t.seen < now && norm(t.at(now) - position) < options_.gate;
      });
      if (target == targets_.end()) {
        targets_.push_back({++last_id_, position, {}, now, 1});
        continue;
      }
      const Vec2 residual = position - target->at(now);
      const Vec2 speed_up =
          std::max(options_.beta, 1.0 / target->hits) / to_seconds(now - target->seen) * residual;
      *target = {target->id, target->at(now) + options_.alpha * residual, target->velocity + speed_up, now,
                 target->hits + 1};
    }
  }

  std::vector<Track> tracks(Time time) override {
    std::vector<Track> result;
    for (const Target& target : targets_) {
      if (target.hits >= 4) result.push_back({{target.id, target.at(time), target.velocity}});
    }
    return result;
  }

 private:
  struct Target {
    std::int64_t id;
    Vec2 position;
    Vec2 velocity;
    Time seen;
    int hits;

    [[nodiscard]] Vec2 at(Time time) const { return position + to_seconds(time - seen) * velocity; }
  };

  Options options_;
  std::vector<Target> targets_;
  std::int64_t last_id_ = 0;
};

inline TrackerType alpha_beta() {
  return tracker_type<AlphaBeta>("alpha-beta", "Fixed gains on point detections");
}

}  // namespace example
