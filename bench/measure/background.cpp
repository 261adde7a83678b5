// Gou's Table 4.1: the area of the stationary map after frame 200, by seed and threshold, as CSV.
#include <fmt/core.h>

#include "perception/grid_background.hpp"
#include "sensors/simulation.hpp"

int main(int argc, char** argv) try {
  using namespace trackbench;
  if (argc != 3) throw InputError("usage: measure_background SCENARIO.toml SEEDS");
  const sim::ScenarioFile file(read_toml(argv[1]), "scene");
  fmt::print("seed,threshold,cells\n");
  for (int seed = 1; seed <= std::stoi(argv[2]); ++seed) {
    const sim::Scenario scenario = file.instantiate(seed);
    sensors::Simulation simulation(scenario);
    std::map<int, trackers::GridBackground> grids;
    for (const int threshold : {10, 20, 30, 40, 50}) grids.try_emplace(threshold, 0.4, threshold);
    int frame = 0;
    simulation.run(
        [&](const Measurement& measurement, std::span<const int> /*labels*/) {
          const trackers::PlanarScan scan(measurement, simulation.rig().sensors[measurement.sensor]);
          ++frame;
          for (auto& [threshold, grid] : grids) {
            grid.learn(scan);
            if (frame > 200) fmt::print("{},{},{}\n", seed, threshold, grid.static_cells());
          }
        },
        [](const Frame<Truth>& /*truth*/) {});
  }
  return 0;
} catch (const std::exception& error) {
  std::fputs(error.what(), stderr);
  return 2;
}
