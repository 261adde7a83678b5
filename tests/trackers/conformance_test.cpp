// What every tracker must survive. Each built-in tracker runs on the first rig that it supports.
#include <algorithm>

#include "tracked.hpp"

namespace trackbench::test {
namespace {

/// A car drives past the sensors and bends to the left, so that its heading passes through pi.
const std::string passing_car = R"(duration = 5
[[actor]]
id = "car"
kind = "car"
path = [[16, 7], [0, 8], [-30, 5]]
turn_radius = 60
speed = 6
)";
const std::string scanned = passing_car + "[[sensor]]\nid='s'\nmodel='sick-lms291'\nmount={yaw_deg=90}\n";
/// A car creeps past a host with ultrasonic sensors, both heading along pi.
const std::string overtaken = R"(duration = 5
actor = [{id='ego', kind='car', path=[[0,0],[-60,0.1],[-200,0]], speed=25}, {id='car', kind='car', path=[[9,-3.2],[-200,-3.2]], speed=27.5}]
rig = [{model='koehler', on='ego'}]
)";

/// A person walks past a scanner at leg height, along pi.
const std::string walked = R"(duration = 5
actor = [{id='a', kind='pedestrian', path=[[3,2.4],[0,2.5],[-9,2.2]], speed=1.2}]
sensor = [{id='s', model='sick-lms291', mount={yaw_deg=90}}]
)";

template <class Check>
void for_each_tracker(Check check) {
  for (const TrackerType& type : builtin_trackers()) {
    INFO(type.name);
    const std::string& scene = type.name == "legs"                    ? walked
                               : type.supports(Recorded(scanned).rig) ? scanned
                                                                      : overtaken;
    REQUIRE(type.supports(Recorded(scene).rig));
    check(type, scene);
  }
}

void check_follows(const Recorded& recorded, const TrackerType& type) {
  const auto tracks = recorded.track(type);
  for (const auto& frame : tracks) {
    for (const Track& track : frame.objects) {
      REQUIRE(std::isfinite(norm(track.position) + norm(track.velocity.value_or(Vec2{})) +
                            track.yaw.value_or(0)));
      REQUIRE(std::abs(track.yaw.value_or(0)) <= pi);
      if (const auto c = track.position_covariance) REQUIRE((c->xx > 0 && c->xx * c->yy > c->xy * c->xy));
    }
  }
  const Scores scores = score(recorded.truth, tracks, {.gate = 3});
  CHECK(*scores.find("recall") > 0.5);
  CHECK(*scores.find("idsw") == 0);
  CHECK(*scores.find("fp") <= 0.05 * *scores.find("truth_rows"));
  CHECK(scores.find("yaw_error").value_or(0) < 0.5);
  CHECK(scores.find("speed_rmse").value_or(0) < 3);
}

TEST_CASE("conformance: finite output and one identity through a heading of pi") {
  for_each_tracker(
      [](const TrackerType& type, const std::string& scene) { check_follows(Recorded(scene), type); });
}

TEST_CASE("conformance: scenery that stands gives no tracks") {
  const std::string scenery =
      "[[obstacle]]\nwall = [[-20, 14], [20, 14], [20, 3]]\n"
      "[[obstacle]]\nbox = {center = [-14, 11], size = [4.4, 1.8]}\n";
  for_each_tracker([&](const TrackerType& type, const std::string& scene) {
    check_follows(Recorded(scene + scenery), type);
  });
}

TEST_CASE("conformance: empty scans give no tracks") {
  for_each_tracker([](const TrackerType& type, const std::string& scene) {
    Recorded recorded(scene);
    bool no_beams = false;
    for (Measurement& measurement : recorded.measurements) {
      if (auto* scan = std::get_if<LidarScan>(&measurement.data)) {
        std::fill(scan->ranges.begin(), scan->ranges.end(), INFINITY);
        if (std::exchange(no_beams, !no_beams)) *scan = {};
      }
      if (auto* reading = std::get_if<UltrasonicReading>(&measurement.data)) *reading = {};
      if (auto* detections = std::get_if<Detections>(&measurement.data)) *detections = {};
    }
    for (const auto& frame : recorded.track(type)) REQUIRE(frame.objects.empty());
  });
}

TEST_CASE("conformance: equal timestamps keep identities") {
  for_each_tracker([](const TrackerType& type, const std::string& scene) {
    Recorded recorded(scene);
    for (const Measurement& measurement : std::exchange(recorded.measurements, {})) {
      recorded.measurements.insert(recorded.measurements.end(), 2, measurement);
    }
    check_follows(recorded, type);
  });
}

TEST_CASE("conformance: measurements 20 to 95 ms out of order keep identities") {
  for_each_tracker([](const TrackerType& type, const std::string& scene) {
    Recorded recorded(scene);
    RandomStream random(1, "test");
    recorded.delay([&](const Measurement&) { return random.uniform(0.02, 0.095); });
    check_follows(recorded, type);
  });
}

TEST_CASE("conformance: a drop-out and a step in latency keep identities") {
  for_each_tracker([](const TrackerType& type, const std::string& scene) {
    Recorded recorded(scene);
    std::erase_if(recorded.measurements,
                  [](const Measurement& m) { return std::abs(to_seconds(m.time) - 2.1) < 0.1; });
    recorded.delay([](const Measurement& m) { return m.time > from_seconds(2) ? 0.45 : 0; });
    check_follows(recorded, type);
  });
}

TEST_CASE("conformance: after a gap of minutes, old tracks are gone and new ones form") {
  for_each_tracker([](const TrackerType& type, const std::string& scene) {
    Recorded recorded(scene);
    const Recorded first = recorded;
    const Time gap = from_seconds(200);
    for (Measurement measurement : first.measurements) {
      measurement.time += gap;
      measurement.arrival += gap;
      recorded.measurements.push_back(measurement);
    }
    for (auto& frame : recorded.truth) frame.time += gap;
    CHECK(recorded.track(type).front().objects.empty());
    check_follows(recorded, type);
  });
}

TEST_CASE("conformance: UTM-sized coordinates change no score") {
  for_each_tracker([](const TrackerType& type, const std::string& scene) {
    const Scores near = Recorded(scene).scores(type);
    const Scores far = Recorded("origin = [500000, 5000000]\n" + scene).scores(type);
    for (const Metric& metric : near.metrics) {
      INFO(metric.name);
      CHECK(far.find(metric.name).value_or(0) == within(1e-6, metric.value.value_or(0)));
    }
  });
}

}  // namespace
}  // namespace trackbench::test
