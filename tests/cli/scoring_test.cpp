// What is scored, and what `score` makes of files that do not fit each other.
#include <fmt/core.h>

#include "core/text.hpp"
#include "support/catch.hpp"
#include "support/command.hpp"
#include "trackbench/core/pose2.hpp"

namespace trackbench::test {
namespace {

/// Two objects on circles for 12 s, as a table. `row` gets the time, the id and the position.
template <class Format>
std::string circling(const std::string& header, double rate, Format row) {
  std::string text = header + "\n";
  for (int frame = 0; frame <= 12 * rate; ++frame) {
    const double time = frame / rate;
    text += row(time, 1, Vec2{20, 9} + 8 * unit_vector(0.4 * time)) + "\n";
    text += row(time, 2, Vec2{40, -16} + 5 * unit_vector(-0.3 * time)) + "\n";
  }
  return text;
}

std::string plain_row(double time, int id, Vec2 place) {
  return fmt::format("{:.4f},{},{},{}", time, id, place.x, place.y);
}
std::string plain_table(double rate) { return circling("time,id,x,y", rate, plain_row); }

Finished score_texts(const std::string& truth, const std::string& tracks,
                     std::vector<std::string> flags = {}) {
  const Scratch scratch;
  flags.insert(flags.begin(), {"score", "--json", "--gate=1", "--truth", scratch.write("t.csv", truth),
                               "--tracks", scratch.write("k.csv", tracks)});
  return trackbench(flags);
}

TEST_CASE("a perfect tracker scores 1 at any rate, and the message names both") {
  for (const auto& [truth_rate, track_rate] :
       {std::pair{2.0, 10.0}, {0.75, 20.0}, {100.0, 10.0}, {10.0, 12.5}}) {
    const Finished done = score_texts(plain_table(truth_rate), plain_table(track_rate));
    INFO(truth_rate);
    CHECK(done["hota"] == within(1e-9, 1));
    CHECK_CONTAINS(done.err, "--interpolate");
  }
  const Finished kept = score_texts(plain_table(2), plain_table(10), {"--no-interpolate"});
  CHECK_CONTAINS(kept.err, "the truth has 2 Hz and the tracks 10 Hz");
  CHECK(kept["precision"] == within(1e-9, 25.0 / 121));
  CHECK(score_texts(plain_table(10), plain_table(10)).err.empty());
}

TEST_CASE("bringing tracks to a slower truth does not fill their gaps") {
  const auto gappy = [](double time, int id, Vec2 place) {
    return id == 1 && std::abs(time - 6) < 0.35 ? "" : plain_row(time, id, place);
  };
  CHECK(score_texts(plain_table(2), circling("time,id,x,y", 10, gappy))["fn"] == 1);
}

TEST_CASE("a shifted clock, another unit or another frame is named, with flags that mend it") {
  using Distort = std::function<std::string(double, int, Vec2)>;
  const Pose2 far{{5e5, 4e6}, 1};
  const std::vector<std::pair<std::string, Distort>> cases{
      {"shifted clock", [](double t, int id, Vec2 p) { return plain_row(t + 0.7, id, p); }},
      {"hardly overlap", [](double t, int id, Vec2 p) { return plain_row(t + 1.7e9, id, p); }},
      {"unit of time", [](double t, int id, Vec2 p) { return plain_row(t * 10, id, p); }},
      {"unit of length", [](double t, int id, Vec2 p) { return plain_row(t, id, p / 0.3048); }},
      {"mirrored",
       [](double t, int id, Vec2 p) {
         return plain_row(t, id, {p.x, -p.y});
       }},
      {"another frame", [&](double t, int id, Vec2 p) { return plain_row(t, id, far * p); }}};
  for (const auto& [cause, distort] : cases) {
    const std::string tracks = circling("time,id,x,y", 10, distort);
    const Finished warned = score_texts(plain_table(10), tracks);
    const std::string& message = warned.err;
    CHECK_CONTAINS(warned.err, cause);
    std::vector<std::string> flags;
    for (const std::string& word : split(split(message.substr(message.find("try ") + 4), '\n')[0], '\'')) {
      if (!trim(word).empty()) flags.emplace_back(trim(word));
    }
    INFO(message);
    CHECK(score_texts(plain_table(10), tracks, flags)["hota"] > 0.97);
  }
  const auto carried = [](double t, int id, Vec2 p) {
    return plain_row(t, id, p + Vec2{30 * t, 100 + 5 * t * t});
  };
  CHECK_CONTAINS(score_texts(plain_table(10), circling("time,id,x,y", 10, carried)).err, "--frame");
}

TEST_CASE("tables are read as trackers write them") {
  const auto score_of = [](const std::string& header, const std::string& tail, double per_second,
                           std::vector<std::string> flags = {}) {
    const auto row = [&](double t, int id, Vec2 p) { return plain_row(t * per_second, id, p) + tail; };
    return score_texts(plain_table(10), circling(header, 10, row), std::move(flags));
  };
  CHECK(score_of("Timestamp,track_id,pos_x,pos_y,vx,vy,score", ",nan,NaN,N/A", 1)["hota"] == 1);
  CHECK(score_of("timestamp_ms,id,x_m,y_m,heading", ",north", 1000)["hota"] == 1);
  CHECK(score_of("time,id,x,y\nms,-,m,m", "", 1000)["hota"] == 1);
  CHECK(score_of("tick,name,east,north,x", ",0", 10,
                 {"--track-columns", "time=tick [0.1 s],id=name,x=east,y=north"})["hota"] == 1);
  CHECK_CONTAINS(score_of("time,track_id,x,y,object_id", ",7", 1).err, "--track-columns id=NAME");
  CHECK_CONTAINS(score_of("time,id,x,y", "", 1, {"--track-columns", "x=east"}).err,
                 "k.csv:1: no column \"east\"");
  CHECK_CONTAINS(score_of("time,id,x,y,yaw", ",45", 1).err, "yaw [deg]");
  CHECK(score_of("time,id,x,y,yaw [deg]", ",45", 1).err.empty());
  CHECK(score_texts(plain_table(10), "time,id,x,y\n0,1,nan,0\n").code == 2);
  const Finished empty = score_texts("", "1,1,0,0,5,5,1,-1,-1,-1\n", {"--format=mot17"});
  CHECK(empty["fp"] == 1);
  CHECK_CONTAINS(empty.err, "no truth is scored");
}

TEST_CASE("detections stamped in milliseconds get a message") {
  const Scratch scratch;
  CHECK_CONTAINS(trackbench({"replay", scratch.write("d.csv", "time,x,y\n0,1,1\n50,1,2\n100,1,3\n"),
                             "--tracker=gnn", "--out", scratch.path("o")})
                     .err,
                 "time [ms]");
}

/// A program that always reports one track at x, y.
std::string constant_tracker(const Scratch& scratch, double x, double y) {
  scratch.write("t.sh", fmt::format(R"(read l; echo '{{"protocol": 1}}'
while read l; do case "$l" in *'"frame"'*) echo '{{"tracks": [{{"id": 1, "x": {}, "y": {}}}]}}';; esac; done)",
                                    x, y));
  return scratch.write("t.toml", "command = ['sh', 't.sh']");
}

TEST_CASE("a run without scored truth has no HOTA, and standing objects count on request") {
  const Scratch scratch;
  const std::string scene =
      scratch.write("s.toml",
                    "duration = 2\nactor = [{id='a', kind='car', position=[9,0]}]\nsensor = [{id='s', "
                    "model='sick-lms111', rate=10}]");
  std::vector<std::string> words{
      "run", scene, "--tracker", constant_tracker(scratch, 9, 0), "--out", scratch.path("o")};
  const auto row = [&] {
    return read_rows(scratch.path("o/results.csv"), {"hota", "mota", "frames", "ignored_standing"}).at(0);
  };
  CHECK_CONTAINS(trackbench(words).err, "scoring.standing");
  CHECK(row() == Row{{"hota", ""}, {"mota", ""}, {"frames", "20"}, {"ignored_standing", "1"}});
  words.emplace_back("--set=scoring.standing=true");
  CHECK_CONTAINS(trackbench(words).out, "Scored 100 % of the truth");
  CHECK(row()["hota"] == "1");
}

TEST_CASE("a track outside the scoring range or region is not false, in a run and in its data set") {
  const Scratch scratch;
  const std::string scene = scratch.write(
      "s.toml",
      "duration = 1\norigin = [1000, 0]\nscoring = {range = 20, region = [[0,-5],[50,-5],[50,5],[0,5]]}\n"
      "sensor = [{id='s', model='sick-lms111', rate=10}]");
  REQUIRE(trackbench({"generate", scene, "--out", scratch.path("data")}).code == 0);
  for (const std::string& input : {scene, scratch.path("data")}) {
    const auto false_rows = [&](double x, double y) {
      REQUIRE(
          trackbench({"run", input, "--tracker", constant_tracker(scratch, x, y), "--out", scratch.path("o")})
              .code == 0);
      return read_rows(scratch.path("o/results.csv"), {"fp"}).at(0)["fp"];
    };
    CHECK(false_rows(1010, 0) == "10");
    CHECK(false_rows(1030, 0) == "0");
    CHECK(false_rows(1010, 8) == "0");
  }
  // One just outside still matches an object just inside.
  CHECK(score_texts("time,id,x,y\n0,1,9.9,0\n", "time,id,x,y\n0,1,10.1,0\n0,2,30,0\n",
                    {"--range=10"})["mota"] == 1);
}

}  // namespace
}  // namespace trackbench::test
