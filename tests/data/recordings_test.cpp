#include <algorithm>

#include "core/text.hpp"
#include "real.hpp"

namespace trackbench::test {
namespace {

const Node& stream_named(const Node& inspected, const std::string& name) {
  const auto& streams = at(inspected, {"streams"}).items;
  const auto found = std::find_if(streams.begin(), streams.end(),
                                  [&](const Node& stream) { return at(stream, {"name"}).text == name; });
  REQUIRE(found != streams.end());
  return *found;
}

TEST_CASE("every bag has the counts, stamps and range sums that an independent reader found") {
  const Node facts = read_json(real("recordings/facts.json"));
  int checked = 0;
  for (const Node& file : facts.items) {
    if (file.find("laser") == nullptr) continue;
    INFO(file.key);
    ++checked;
    const Finished run = trackbench({"inspect", real("recordings/" + file.key), "--json"});
    if (file.find("topics") == nullptr) {
      CHECK_CONTAINS(run.err, "format 1.2");
      continue;
    }
    const Node found = run.json();
    for (const Node& topic : at(file, {"topics"}).items)
      CHECK(at(stream_named(found, topic.key), {"count"}).number == topic.items[1].number);
    for (const Node& laser : at(file, {"laser"}).items) {
      const Node& stream = stream_named(found, laser.key);
      CHECK(parse_time(at(stream, {"first_stamp"}).text) == parse_time(at(laser, {"first_stamp"}).text));
      CHECK(at(stream, {"beams"}).number == at(laser, {"beams"}).items[0].number);
      CHECK(at(stream, {"first_angle"}).number == at(laser, {"angle_min"}).number);
      CHECK(at(stream, {"range_sum"}).number == within(0.006, at(laser, {"sum_finite"}).number));
    }
  }
  CHECK(checked == 17);
}

TEST_CASE("real CARMEN logs have their published number of scans") {
  for (const auto& [file, stream, scans] : {std::tuple{"fr079.clf.bz2", "FLASER", 4934},
                                            {"fr-clinic_robotlaser.clf.bz2", "ROBOTLASER1", 6917},
                                            {"freiburg-campus-corrected.log.gz", "FLASER", 2008}}) {
    const Node found =
        trackbench({"inspect", real(std::string("recordings/carmen/") + file), "--json"}).json();
    CHECK(at(stream_named(found, stream), {"count"}).number == scans);
  }
}

TEST_CASE("the db3 and the MCAP of one recording give identical tracks") {
  const Scratch scratch;
  for (const std::string kind : {"db3", "mcap"}) {
    REQUIRE(trackbench({"replay", real("recordings/ros2/hallway_01_" + kind), "--tracker", "ekf-imm", "--out",
                        scratch.path(kind)})
                .code == 0);
  }
  CHECK(read_rows(scratch.path("db3/tracks.csv"), {"id"}).size() > 10);
  CHECK((scratch.read("db3/tracks.csv") == scratch.read("mcap/tracks.csv")));
}

TEST_CASE("a real bag keeps its returns through conversion to MCAP") {
  const Scratch scratch;
  const std::string bag = real("recordings/ros1/intersection_repacked_lz4.bag");
  REQUIRE(trackbench({"convert", bag, scratch.path("a.mcap")}).code == 0);
  REQUIRE(trackbench({"convert", scratch.path("a.mcap"), scratch.path("a.csv")}).code == 0);
  REQUIRE(
      trackbench({"convert", real("recordings/datmo_cars/intersection.bag"), scratch.path("b.csv")}).code ==
      0);
  CHECK(read_rows(scratch.path("a.csv"), {"range"}).size() > 11'000);
  CHECK((scratch.read("a.csv") == scratch.read("b.csv")));
}

TEST_CASE("the lidar trackers run on real recordings without flags") {
  const std::vector<std::pair<std::string, bool>> files{
      {"ros1/tim_person_walking.bag", true},
      {"leigh_people/demo_stationary_simple_environment.bag", true},
      {"ros2/hallway_01_mcap", true},
      {"ros2/neato_wall_follower", false},
      {"ros1/sick_lms1xx_rms_radar_bz2.bag", false},
      {"ros1/tilt_laser.bag", false},
      {"ultrasonic/pioneer_sonar_laser.bag", false},
      {"kitti_drive/drive.clf", true}};
  for (const auto& [file, has_movers] : files) {
    for (const std::string tracker : {"ekf-imm", "particle", "arx"}) {
      INFO(file << " " << tracker);
      const Scratch scratch;
      const Finished run = trackbench(
          {"replay", real("recordings/" + file), "--tracker", tracker, "--json", "--out", scratch.path()});
      CHECK(run["frames"] > 80);
      if (has_movers) CHECK(run["track_ids"] > 0);
    }
  }
}

TEST_CASE("calibrate measures the known noise of two real SICK scanners") {
  for (const auto& [file, sigma] :
       {std::pair{"sick_lms1xx_rms_radar_bz2.bag", 0.0087}, {"tim_person_walking.bag", 0.0029}}) {
    CHECK(trackbench({"calibrate", real(std::string("recordings/ros1/") + file), "--json"})["range_sigma"] ==
          within(0.15 * sigma, sigma));
  }
}

}  // namespace
}  // namespace trackbench::test
