#pragma once

#include <algorithm>
#include <utility>

#include "core/random.hpp"
#include "sensors/simulation.hpp"
#include "support/catch.hpp"
#include "support/scene.hpp"
#include "trackbench/metrics/score.hpp"
#include "trackbench/trackers/tracker.hpp"

namespace trackbench::test {

inline TrackerType builtin(std::string_view name) {
  const auto types = builtin_trackers();
  return *std::find_if(types.begin(), types.end(),
                       [&](const TrackerType& type) { return type.name == name; });
}

/// A simulation kept in memory, so that a test can tamper with it before a tracker sees it.
struct Recorded {
  explicit Recorded(const std::string& toml, std::uint64_t seed = 1) {
    const auto scenario = scenario_of(toml, seed);
    sensors::Simulation simulation(scenario);
    rig = simulation.rig();
    simulation.run([&](const Measurement& measurement,
                       std::span<const int> /*labels*/) { measurements.push_back(measurement); },
                   [&](Frame<Truth> frame) { truth.push_back(std::move(frame)); });
  }

  template <class Seconds>
  void delay(Seconds seconds) {
    for (Measurement& measurement : measurements) measurement.arrival += from_seconds(seconds(measurement));
    std::stable_sort(measurements.begin(), measurements.end(),
                     [](const auto& a, const auto& b) { return a.arrival < b.arrival; });
  }

  [[nodiscard]] Timeline<Track> track(const TrackerType& type, const std::string& options = "") const {
    const Node table = parse_toml(options, "options");
    Section settings(table, "");
    const auto tracker = type.make(rig, settings, 1);
    settings.finish();
    Timeline<Track> tracks;
    auto next = measurements.begin();
    for (const auto& frame : truth) {
      for (; next != measurements.end() && next->arrival <= frame.time; ++next) tracker->process(*next);
      tracks.push_back({frame.time, tracker->tracks(frame.time)});
    }
    return tracks;
  }

  [[nodiscard]] Scores scores(const TrackerType& type, const std::string& options = "") const {
    return score(truth, track(type, options));
  }

  Rig rig;
  std::vector<Measurement> measurements;
  Timeline<Truth> truth;
};

}  // namespace trackbench::test
