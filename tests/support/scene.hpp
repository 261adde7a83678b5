#pragma once

#include <string>

#include "sim/world.hpp"

namespace trackbench::test {

inline sim::Scenario scenario_of(const std::string& toml, std::uint64_t seed = 1,
                                 const std::string& file = "s.toml") {
  return sim::ScenarioFile(parse_toml(toml, file), "test").instantiate(seed);
}

/// A world from the body of a scenario file.
struct Scene {
  explicit Scene(const std::string& toml, std::uint64_t seed = 1)
      : scenario(scenario_of("duration = 200\n" + toml, seed)) {}

  const Motion& at(double seconds, int actor) {
    world.advance_to(from_seconds(seconds));
    return world.state(actor).motion;
  }

  sim::Scenario scenario;
  sim::World world{scenario};
};

}  // namespace trackbench::test
