// The claims of docs/papers/spinello.md that hold, on a few seeds.
#include "support/catch.hpp"
#include "support/command.hpp"

namespace trackbench::test {
namespace {

/// The equal error rates as published, by class and method.
std::map<std::string, double> published_rates(const std::string& data, const std::string& flag,
                                              const Scratch& scratch) {
  const Node found =
      trackbench({"detect", data, "--model=laser", "--model=camera", flag, "--set=camera.verify=false",
                  "--set=fusion.range_share=0", "--draw=0", "--json", "--out", scratch.path("out")})
          .json();
  std::map<std::string, double> rates;
  for (const Node& row : found.items)
    rates[row.find("class")->text + " " + row.find("method")->text] = row.find("equal_error_rate")->number;
  return rates;
}

TEST_CASE("Spinello: as published, fusion beats the laser, and for pedestrians the camera") {
  const Scratch scratch;
  const std::string data = scratch.path("data");
  REQUIRE(trackbench({"generate", "paper-spinello", "--seeds=2", "--set=duration=4", "--out", data}).code ==
          0);
  // Whole images are slow to search, so here the camera alone looks for a height that none holds.
  const auto all = published_rates(data, "--heights=9000,9000", scratch);
  CHECK(all.at("pedestrian fused") > all.at("pedestrian laser"));
  CHECK(all.at("car fused") > all.at("car laser"));
  const auto some = published_rates(data, "--every=7", scratch);
  CHECK(some.at("pedestrian fused") > some.at("pedestrian camera"));
}

TEST_CASE("Spinello: both settings track crossing pedestrians and cars") {
  const Scratch scratch;
  REQUIRE(trackbench({"run", "spinello-crossing", "--set=duration=4", "--tracker=multiclass",
                      "--tracker=multiclass-plain", "--out", scratch.path("out")})
              .code == 0);
  const auto rows = read_rows(scratch.path("out/results.csv"), {"hota_footprint"});
  REQUIRE(rows.size() == 2);
  for (const Row& row : rows) CHECK(std::stod(row.at("hota_footprint")) > 0.5);
}

}  // namespace
}  // namespace trackbench::test
