#include "support/catch.hpp"
#include "support/command.hpp"

namespace trackbench::test {
namespace {

constexpr auto parade = R"(duration = 4
  spawner = [{id = "w", kind = "pedestrian", path = [[7, -5], [7, 5]], speed = 1.3, initial = 4, spread = 2}]
  obstacle = [{wall = [[12, -20], [12, 20]], height = 6}]
  sensor = [{id = "lidar", model = "sick-lms291", rate = 10},
            {id = "eye", model = "camera", rate = 2.5, width = 320, height = 200, mount = {z = 1.2}}])";

TEST_CASE("models trained on a generated data set find the people in another") {
  const Scratch scratch;
  const std::string scene = scratch.write("parade.toml", parade);
  REQUIRE(trackbench({"generate", scene, "--seed=5", "--seeds=2", "--out", scratch.path("train")}).code == 0);
  REQUIRE(trackbench({"generate", scene, "--out", scratch.path("test")}).code == 0);
  for (const std::string kind : {"laser", "camera"}) {
    for (const std::string jobs : {"1", "2"})
      REQUIRE(trackbench({"train", kind, scratch.path("train"), "--jobs", jobs,
                          kind == "laser" ? "--set=stumps=50" : "--set=size=50", "--every=2", "--out",
                          scratch.path(kind + jobs)})
                  .code == 0);
    CHECK((scratch.read(kind + "1") == scratch.read(kind + "2")));
  }
  const Node rates = trackbench({"detect", scratch.path("test"), "--model", scratch.path("laser1"), "--model",
                                 scratch.path("camera1"), "--json", "--out", scratch.path("found")})
                         .json();
  REQUIRE(rates.items.size() == 3);
  for (const Node& row : rates.items) CHECK(row.find("equal_error_rate")->number > 0.8);
  CHECK(scratch.read("found/drawn/000000.png").starts_with("\x89PNG"));

  // The rate is the share of right ones among as many of the best as there are objects.
  auto rows = read_rows(scratch.path("found/detections.csv"), {"method", "score", "judgement"});
  std::erase_if(rows, [](Row& row) { return row["method"] != "camera" || row["judgement"] == "ignored"; });
  std::sort(rows.begin(), rows.end(),
            [](const Row& a, const Row& b) { return std::stod(a.at("score")) > std::stod(b.at("score")); });
  const double objects = rates.items[1].find("objects")->number;
  rows.resize(static_cast<std::size_t>(objects));
  const auto right =
      std::count_if(rows.begin(), rows.end(), [](Row& row) { return row["judgement"] == "right"; });
  CHECK(rates.items[1].find("equal_error_rate")->number == static_cast<double>(right) / objects);

  // The same images as a user's own files, by their masks and by their boxes.
  const std::string images = scratch.path("test/parade-1/eye.images");
  for (const std::string& input : {images, images + "/boxes.csv"}) {
    const Node own = trackbench({"detect", input, "--masks", images, "--class=pedestrian", "--model",
                                 scratch.path("camera1"), "--json", "--out", scratch.path("found")})
                         .json();
    CHECK(own.items.at(0).find("equal_error_rate")->number > 0.6);
  }
}

TEST_CASE("boxes of an unknown class are not dropped in silence") {
  const Scratch scratch;
  scratch.write("a.pgm", "P5 32 32 255 " + std::string(1024, 'x'));
  const std::string boxes =
      scratch.write("b.csv", "image,left,top,right,bottom,class\na.pgm,1,1,9,20,pieton");
  CHECK_CONTAINS(trackbench({"detect", boxes, "--model=camera", "--out", scratch.path("out")}).err,
                 R"(b.csv:2: boxes of the unknown class "pieton")");
}

TEST_CASE("a damaged or newer model and an unreadable image are refused by name") {
  const Scratch scratch;
  const std::string whole = read_bytes(TRACKBENCH_SOURCE "/detectors/models/laser.model");
  std::string flipped = whole, newer = whole;
  flipped[500] ^= 1;
  newer[newer.find('\n') - 1] = '7';
  for (const auto& [bytes, cause] :
       std::vector<std::pair<std::string, std::string>>{{flipped, "checksum"},
                                                        {whole.substr(0, 900), "cut short"},
                                                        {newer, "version 7"},
                                                        {"hello", "no trackbench model"}}) {
    const std::string file = scratch.write("bad.model", bytes);
    for (const Finished& done :
         {trackbench({"detect", "x.png", "--model", file, "--out", scratch.path("out")}),
          trackbench({"run", "smoke", "--tracker=multiclass", "--set", "laser_file=" + file, "--out",
                      scratch.path("out")})}) {
      CHECK(done.code == 2);
      CHECK_CONTAINS(done.err, "bad.model: ");
      CHECK_CONTAINS(done.err, cause);
    }
  }
  for (const std::string bytes :
       {"\x89PNG\r\n\x1a\nrubbish", "\xff\xd8\xff\xe0", "P5 99999 99999 255 ", ""}) {
    const Finished done = trackbench(
        {"detect", scratch.write("bad.png", bytes), "--model=camera", "--out", scratch.path("out")});
    CHECK(done.code == 2);
    CHECK_CONTAINS(done.err, "bad.png: ");
  }
  CHECK(trackbench({"train", "laser", "x", "--out", scratch.write("notes.txt", "mine")}).code == 2);
  CHECK(scratch.read("notes.txt") == "mine");
}

}  // namespace
}  // namespace trackbench::test
