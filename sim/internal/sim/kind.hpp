#pragma once

#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "core/bundle.hpp"
#include "sim/part.hpp"
#include "trackbench/core/track.hpp"

namespace trackbench {

/// The files of sim/kinds.
std::span<const BundledFile> bundled_kinds();

namespace sim {

enum class Drive : std::uint8_t {
  steers,  ///< As a car.
  walks,
  spins,   ///< A differential drive: it stops at a sharp corner and turns on the spot.
  shunts,  ///< It changes gear where its path doubles back.
};

/// A piece of a body, in fractions of the actor's length, width and height.
struct Shape {
  Vec2 centre, size;
  double rounding = 0;  ///< From 0 for sharp corners to 1 for a capsule or a disc.
  double bottom = 0, top = 1;
  std::optional<Material> material;  ///< None for the actor's paint.
  bool legs = false;                 ///< A pair that walks, and not a box.
  bool swivels = false;              ///< About the kind's pivot, as a tractor does under its trailer.
};

/// How one measure varies over a population: normal, and cut to its limits. Metres.
struct Spread {
  double mean = 0, deviation = 0, least = 0, most = 0;
};

/// What actors of one kind have in common.
struct Kind {
  ObjectClass object_class = ObjectClass::other;
  Drive drive = Drive::steers;
  double length = 0, width = 0, height = 0;  ///< Where sizes are not drawn.
  Spread lengths, widths, heights;
  Material material;
  enum class Colours : std::uint8_t { same, paint, clothes } colours = Colours::same;
  double pitch_deg = 0;       ///< Nose dip per m/s2.
  double turn_radius = 6;     ///< m
  double cross_section = 1;   ///< For radar, m2.
  double pivot = 0;           ///< Ahead of the centre, as a fraction of the length.
  std::vector<Shape> shapes;  ///< Empty for the body that is built in for its class.
};

using Kinds = std::map<std::string, std::shared_ptr<const Kind>, std::less<>>;

/// How an individual departs from its kind's body and gait. All but the coat are factors.
struct Build {
  double rounding = 1, clearance = 1;
  double stride = 1, swing = 1, legs = 1;
  bool long_coat = false;
};

}  // namespace sim
}  // namespace trackbench
