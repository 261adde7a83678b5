#pragma once

#include <array>
#include <cmath>
#include <cstdint>

#include "core/random.hpp"
#include "trackbench/core/pose2.hpp"

namespace trackbench::sensors {

/// Red, green and blue from 0 to 1.
struct Colour {
  double red = 0, green = 0, blue = 0;

  static Colour grey(double value) { return {value, value, value}; }
  /// Of a lightness between `low` and `high`, and more often dull than bright.
  static Colour draw(RandomStream& random, double low, double high);

  friend Colour operator*(double k, Colour c) { return {k * c.red, k * c.green, k * c.blue}; }
  friend Colour operator+(Colour a, Colour b) { return {a.red + b.red, a.green + b.green, a.blue + b.blue}; }
};

inline Colour mix(Colour a, Colour b, double share_of_b) { return (1 - share_of_b) * a + share_of_b * b; }

struct Paint {
  enum class Pattern : std::uint8_t { plain, stripes, mottled, facade, leaves, ground };

  Colour colour;
  Pattern pattern = Pattern::plain;
  std::uint32_t salt = 0;
};

/// Gives the colours of paints. It remembers its latest random values, since the next pixel mostly has the
/// same.
class Brush {
 public:
  /// `place` is in metres: along a wall and up it, or on the ground.
  [[nodiscard]] Colour at(const Paint& paint, const Vec2& place);
  /// From 0 to 1, smooth over a distance of 1.
  [[nodiscard]] double noise(const Vec2& place, std::uint32_t salt);

 private:
  struct Noise {
    double at(double x, double y, std::uint32_t salt);

    double left = NAN, bottom = NAN;  ///< Of the cell.
    std::uint32_t cell_salt = 0;
    std::array<double, 4> corners{};
  };

  [[nodiscard]] Colour house_front(const Paint& paint, const Vec2& place);

  Noise fine_, coarse_;
  double house_ = NAN;
  std::uint32_t house_salt_ = 0;
  std::array<double, 9> own_{};  ///< What sets that house apart.
};

}  // namespace trackbench::sensors
