#pragma once

#include <chrono>
#include <cmath>

namespace trackbench {

/// An instant or a span. Instants count from the start of a simulation, or from a recording's own epoch.
using Time = std::chrono::nanoseconds;

/// Subtract two epoch times before converting: a double holds them only to a quarter of a microsecond.
constexpr double to_seconds(Time time) { return static_cast<double>(time.count()) / 1e9; }

inline Time from_seconds(double seconds) { return Time{std::llround(seconds * 1e9)}; }

}  // namespace trackbench
