#include <fmt/core.h>

#include "support/catch.hpp"
#include "support/command.hpp"
#include "support/scratch.hpp"
#include "trackbench/core/pose2.hpp"

namespace trackbench::test {
namespace {

double count_of(const Finished& inspected, const std::string& name) {
  const Node root = inspected.json();
  for (const Node& stream : root.find("streams")->items) {
    if (stream.find("name")->text == name) return stream.find("count")->number;
  }
  return 0;
}

TEST_CASE("the three kinds of CARMEN scan convert to their returns") {
  const Scratch scratch;
  const std::string log = scratch.write(
      "drive",
      "# a comment\nPARAM robot_length 0.5\n"
      "FLASER 3 1.5 81.9 2.5 0 0 0 0 0 0 10.25 host 0.1\n"
      "ROBOTLASER2 0 -0.5 1 0.5 20 0.01 0 3 4 0 20 3 7 8 9 0 0 0 0 0 0 0 0 0 0 0 10.5 host 0.2\n"
      "RAWLASER3 0 1 1 -1 20 0.01 0 2 0 6 0 10.75 host 0.3\n"
      "FLASER 3 1.5 oops\n");
  const Finished run = trackbench({"convert", log, scratch.path("out.csv")});
  CHECK(run.code == 0);
  CHECK_CONTAINS(run.err, "drive:6:");
  CHECK(scratch.read("out.csv") ==
        "time,sensor,beam,echo,angle,range,intensity\n"
        "10.25,FLASER,0,0,-1.5707964,1.5,\n10.25,FLASER,2,0,1.5707964,2.5,\n"
        "10.5,ROBOTLASER2,0,0,-0.5,4,7\n10.75,RAWLASER3,1,0,0,6,\n");
}

TEST_CASE("401 readings of an LMS2xx span 100 degrees") {
  const Scratch scratch;
  std::string line = "FLASER 401";
  for (int i = 0; i < 401; ++i) line += " 2";
  const Node root =
      trackbench({"inspect", scratch.write("a.log", line + " 0 0 0 0 0 0 1 host 1\n"), "--json"}).json();
  const Node& scan = root.find("streams")->items.at(0);
  CHECK(scan.find("first_angle")->number == Approx(to_radians(-50)));
  CHECK(scan.find("angle_step")->number == Approx(to_radians(0.25)));
}

TEST_CASE("scans without times ask for a rate") {
  const Scratch scratch;
  std::string text;
  for (int i = 0; i < 5; ++i) text += "FLASER 3 1 1 1 0 0 0 0 0 0 0 host 0\n";
  std::vector<std::string> replay{
      "replay", scratch.write("a.log", text), "--tracker", "gnn", "--json", "--out", scratch.path("o")};
  const Finished refused = trackbench(replay);
  CHECK(refused.code == 2);
  CHECK_CONTAINS(refused.err, "--rate");
  replay.emplace_back("--rate=5");
  CHECK(trackbench(replay)["frames"] == 5);
}

TEST_CASE("detections in a CSV file are tracked") {
  const Scratch scratch;
  std::string text = "time,x,y\n";
  for (int i = 0; i < 50; ++i) text += fmt::format("{},{},3\n", i / 10.0, 0.4 * i);
  REQUIRE(trackbench({"replay", scratch.write("d.csv", text), "--tracker", "gnn", "--out", scratch.path("o")})
              .code == 0);
  Row last = read_rows(scratch.path("o/tracks.csv"), {"id", "x", "vx"}).back();
  CHECK(last["id"] == "1");
  CHECK(std::stod(last["x"]) == within(0.01, 19.6));
  CHECK(std::stod(last["vx"]) == within(0.01, 4));
}

TEST_CASE("a stray sensor that would set the frames is pointed out") {
  const Scratch scratch;
  std::string text = "time,sensor,x,y\n0,Front,0,3\n";
  for (int i = 1; i < 50; ++i) text += fmt::format("{},front,{},3\n", i / 10.0, 0.4 * i);
  CHECK_CONTAINS(
      trackbench({"replay", scratch.write("d.csv", text), "--tracker", "gnn", "--out", scratch.path("o")})
          .err,
      R"(times of "Front", though "front" has 49)");
}

TEST_CASE("a truncated recording yields what is whole, and says so") {
  const Scratch scratch;
  REQUIRE(trackbench({"generate", "open-road", "--set", "duration=60", "--out", scratch.path()}).code == 0);
  const std::string whole = scratch.read("open-road-1/recording.mcap");
  const double all =
      count_of(trackbench({"inspect", scratch.path("open-road-1/recording.mcap"), "--json"}), "/truth");
  const Finished cut =
      trackbench({"inspect", scratch.write("cut", whole.substr(0, whole.size() * 3 / 4)), "--json"});
  CHECK(cut.code == 0);
  CHECK_CONTAINS(cut.err, "lost");
  CHECK(count_of(cut, "/truth") > 0.3 * all);
  CHECK(count_of(cut, "/truth") < 0.9 * all);
}

TEST_CASE("what is no recording is refused by name") {
  const Scratch scratch;
  for (const auto& [bytes, cause] :
       {std::pair{"", "is empty"}, {"#ROSRECORD V1.2\n", "format 1.2"}, {"\x89PNG", "is not a ROS bag"}}) {
    const Finished run = trackbench({"inspect", scratch.write("odd.bag", bytes)});
    CHECK(run.code == 2);
    CHECK_CONTAINS(run.err, "odd.bag");
    CHECK_CONTAINS(run.err, cause);
  }
}

TEST_CASE("scan matching stands in for odometry") {
  const Scratch scratch;
  const std::string scene = scratch.write("yard.toml", R"(duration = 8
    actor = [{id='ego', kind='bicycle', path=[[0,0],[6,0],[14,5]], speed=1.5},
             {id='walker', kind='pedestrian', path=[[12,-5],[15,8]], speed=1.2}]
    obstacle = [{wall=[[-5,-7],[20,-7],[20,10],[-5,10]]},
                {box={center=[3,-5], size=[1,1]}, repeat={count=2, step=[3,0]}}]
    sensor = [{id='s', model='sick-lms111', on='ego'}])");
  REQUIRE(trackbench({"generate", scene, "--out", scratch.path()}).code == 0);
  const Finished run =
      trackbench({"replay", scratch.path("yard-1/recording.mcap"), "--tracker", "ekf-imm", "--ego-motion",
                  "scan-matching", "--truth", scratch.path("yard-1/truth.csv"), "--gate", "0.4", "--json",
                  "--out", scratch.path("o")});
  CHECK(run["mota"] > 0.85);
}

}  // namespace
}  // namespace trackbench::test
