#include "ultrasonic/acoustics.hpp"

namespace trackbench::sensors {
namespace {

constexpr double zero_celsius = 273.15;
constexpr double reference_kelvin = 293.15;

/// Whether the segment passes through the part, taking round corners for slightly cut ones.
bool blocks(const sim::Part& part, Vec2 from, Vec2 to) {
  const Vec2 start = unrotate(from - part.centre, part.axis);
  const Vec2 run = unrotate(to - from, part.axis);
  double enter = 0;
  double leave = 1 - 0.02 / norm(run);
  for (const auto axis : {&Vec2::x, &Vec2::y}) {
    const double half = part.half.*axis + 0.7 * part.radius;
    const double step = std::copysign(std::max(std::abs(run.*axis), 1e-12), run.*axis);
    enter = std::max(enter, (-std::copysign(half, step) - start.*axis) / step);
    leave = std::min(leave, (std::copysign(half, step) - start.*axis) / step);
  }
  return enter <= leave;
}

/// Calls `found(point, gain)` in the part's frame. Gain is relative to an endless flat mirror.
template <class Found>
void reflect(const sim::Part& part, Vec2 source, Vec2 listener, double wavelength, Found found) {
  for (const auto& [normal, tangent] : {std::pair{&Vec2::x, &Vec2::y}, std::pair{&Vec2::y, &Vec2::x}}) {
    const double side = source.*normal < 0 ? -1 : 1;
    const double face = part.half.*normal + part.radius;
    const double near = side * source.*normal - face;
    const double far = side * listener.*normal - face;
    if (near <= 0 || far <= 0) continue;
    Vec2 point;
    point.*normal = side * face;
    point.*tangent = std::lerp(source.*tangent, listener.*tangent, near / (near + far));
    if (std::abs(point.*tangent) >= part.half.*tangent) continue;
    // A face narrower than the Fresnel zone returns less, but never less than its rounded ends would.
    const double zone = std::sqrt(wavelength * near * far / (near + far));
    found(point,
          std::clamp(2 * part.half.*tangent / zone, std::sqrt(part.radius / (part.radius + near)), 1.0));
  }
  for (const Vec2 sign : {Vec2{1, 1}, Vec2{1, -1}, Vec2{-1, 1}, Vec2{-1, -1}}) {
    const Vec2 corner{sign.x * part.half.x, sign.y * part.half.y};
    const Vec2 bisector =
        (source - corner) / norm(source - corner) + (listener - corner) / norm(listener - corner);
    const Vec2 normal = bisector / norm(bisector);
    const double distance = (norm(source - corner) + norm(listener - corner)) / 2 - part.radius;
    if (!(distance > 0)) continue;
    if (part.radius == 0) {
      // The two ends of a wall are listed once each.
      if (part.half.y > 0 || sign.y > 0) found(corner, std::sqrt(wavelength / distance) / (2 * pi));
    } else if ((normal.x >= 0) == (sign.x > 0) && (normal.y >= 0) == (sign.y > 0)) {
      found(corner + part.radius * normal, std::sqrt(part.radius / (part.radius + distance)));
    }
  }
}

}  // namespace

double speed_of_sound(double celsius) {
  return 343.2 * std::sqrt((celsius + zero_celsius) / reference_kelvin);
}

double air_absorption(double frequency, double celsius, double humidity_percent) {
  const double kelvin = celsius + zero_celsius;
  const double t = kelvin / reference_kelvin;
  const double vapour = humidity_percent * std::pow(10, 4.6151 - 6.8346 * std::pow(273.16 / kelvin, 1.261));
  const double oxygen = 24 + 40400 * vapour * (0.02 + vapour) / (0.391 + vapour);
  const double nitrogen = (9 + 280 * vapour * std::exp(-4.17 * (1 / std::cbrt(t) - 1))) / std::sqrt(t);
  const double square = frequency * frequency;
  const double relaxation = 0.01275 * std::exp(-2239.1 / kelvin) / (oxygen + square / oxygen) +
                            0.1068 * std::exp(-3352 / kelvin) / (nitrogen + square / nitrogen);
  return 8.686 * square * (1.84e-11 * std::sqrt(t) + std::pow(t, -2.5) * relaxation);
}

double piston_directivity(double angle, double aperture) {
  constexpr double half_power = 1.6163;
  if (std::abs(angle) >= pi / 2) return 0;
  const double x = half_power * std::abs(std::sin(angle)) / std::sin(aperture / 2);
  return x < 1e-6 ? 1 : std::abs(2 * ::j1(x) / x);
}

std::vector<Reflection> find_reflections(std::span<const sim::Part* const> parts, Vec2 transmitter,
                                         Vec2 receiver, double height, double wavelength,
                                         double longest_path) {
  const auto at_height = [&](const sim::Part* part) { return part->bottom <= height && height <= part->top; };
  std::vector<Reflection> reflections;
  for (const sim::Part* part : parts) {
    if (!at_height(part)) continue;
    reflect(*part, unrotate(transmitter - part->centre, part->axis),
            unrotate(receiver - part->centre, part->axis), wavelength, [&](Vec2 local, double gain) {
              const Vec2 point = part->centre + rotate(local, part->axis);
              const double path = norm(point - transmitter) + norm(point - receiver);
              if (path > longest_path) return;
              for (const sim::Part* other : parts) {
                const bool solid = other->material.transmittance == 0 || other->material.acoustic == 1;
                if ((other != part || part->radius == 0) && solid && at_height(other) &&
                    (blocks(*other, transmitter, point) || blocks(*other, receiver, point))) {
                  return;
                }
              }
              reflections.push_back({point, path, part->material.acoustic * gain * 2 / path, part});
            });
  }
  return reflections;
}

}  // namespace trackbench::sensors
