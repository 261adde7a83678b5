#pragma once

#include "sim/scenario.hpp"

namespace trackbench::sim {

inline constexpr std::size_t most_actors = 100'000;
inline constexpr std::size_t most_obstacles = 1'000'000;
inline constexpr double longest_duration = 86'400;
inline constexpr Bound speed_bound = between(0, 150);
inline constexpr Bound time_bound = between(0, longest_duration);

/// Each of these reads one table into the scenario.
void read_actor(Section& section, Scenario& scenario);
void read_spawner(Section& section, Scenario& scenario);
void read_obstacle(Section& section, Scenario& scenario);
void read_event(Section& section, Scenario& scenario);
void read_trajectories(Section& section, Scenario& scenario);

Parameters draw_parameters(const Node& table, std::uint64_t seed);

ObjectClass read_kind(Section& section);

/// CommonRoad 2018b and 2020a: moving obstacles as actors with waypoints, fixed ones as parts.
void read_commonroad(const std::filesystem::path& path, std::vector<Actor>& actors,
                     std::vector<Part>& obstacles);

}  // namespace trackbench::sim
