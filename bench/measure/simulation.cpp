// Prints the seconds per frame of a scenario's simulation alone: motion, sensors and truth.
#include "sensors/simulation.hpp"

#include <fmt/core.h>

int main(int argc, char** argv) try {
  using namespace trackbench;
  if (argc != 2) return 2;
  const sim::Scenario scenario = sim::ScenarioFile(read_toml(argv[1]), "timed").instantiate(1);
  double frames = 0;
  const auto start = std::chrono::steady_clock::now();
  sensors::Simulation(scenario).run([](const Measurement&, std::span<const int>) {},
                                    [&](const Frame<Truth>&) { ++frames; });
  fmt::print("{}\n", to_seconds(std::chrono::steady_clock::now() - start) / frames);
} catch (const std::exception& error) {
  std::fputs(error.what(), stderr);
  return 2;
}
