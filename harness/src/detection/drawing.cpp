#include <array>

#include "detection/findings.hpp"

namespace trackbench::harness {
namespace {

using Ink = std::array<std::uint8_t, 3>;

void draw_dot(Image& image, Vec2 place, Ink ink, int size) {
  if (!(place.x >= 0 && place.y >= 0 && place.x + size <= image.width && place.y + size <= image.height))
    return;
  for (int i = 0; i < size * size; ++i) {
    const auto row = static_cast<std::size_t>(place.y) + i / size,
               column = static_cast<std::size_t>(place.x) + i % size;
    std::copy(ink.begin(), ink.end(), &image.pixels[3 * (row * image.width + column)]);
  }
}

void draw_outline(Image& image, const std::array<Vec2, 4>& corners, Ink ink, int size) {
  for (std::size_t i = 0; i < corners.size(); ++i) {
    const Vec2 side = corners[(i + 1) % corners.size()] - corners[i];
    const int steps = static_cast<int>(std::min(norm(side), 1e4)) + 1;
    for (int step = 0; step < steps; ++step) draw_dot(image, corners[i] + step * side / steps, ink, size);
  }
}

void draw_box(Image& image, const detectors::Box& b, Ink ink, int size) {
  draw_outline(image, {{{b.left, b.top}, {b.right, b.top}, {b.right, b.bottom}, {b.left, b.bottom}}}, ink,
               size);
}

}  // namespace

Image draw(const Sheet& sheet, double range) {
  constexpr int side = 800;
  constexpr double faintest = 0.3;
  const auto pixel_of = [&](Vec2 place) {
    return side / 2.0 * Vec2{1 - place.y / range, 1 - place.x / range};
  };
  Image image = sheet.shot != nullptr ? sheet.shot->image : Image{.width = side, .height = side};
  if (image.channels == 1) {
    for (const std::uint8_t grey : std::exchange(image.pixels, {}))
      image.pixels.insert(image.pixels.end(), 3, grey);
    image.channels = 3;
  }
  if (sheet.shot == nullptr) {
    image.pixels.assign(std::size_t{3} * side * side, 24);
    const LidarScan& scan = sheet.sample->scan->scan;
    for (std::size_t i = 0; i < scan.ranges.size(); ++i)
      draw_dot(image, pixel_of(scan.ranges[i] * unit_vector(scan.angle(static_cast<int>(i % scan.beams)))),
               {120, 170, 255}, 2);
  }
  for (const Wanted& object : sheet.objects) {
    const Ink ink = object.ignore ? Ink{130, 130, 130} : Ink{255, 255, 255};
    if (object.box) draw_box(image, *object.box, ink, 1);
    if (sheet.shot != nullptr) continue;
    const Pose2 pose{object.footprint->position, object.footprint->yaw.value_or(0)};
    const Vec2 half = Vec2{object.footprint->length.value_or(0.5), object.footprint->width.value_or(0.5)} / 2;
    draw_outline(image,
                 {pixel_of(pose * half), pixel_of(pose * Vec2{-half.x, half.y}), pixel_of(pose * -half),
                  pixel_of(pose * Vec2{half.x, -half.y})},
                 ink, 1);
  }
  const bool fused = sheet.shot != nullptr && sheet.sample->scan;
  for (const Found& finding : sheet.findings) {
    if (finding.score < faintest || (fused && finding.method != Method::fused)) continue;
    constexpr std::array<Ink, 4> inks{{{255, 220, 0}, {0, 230, 90}, {255, 50, 50}, {170, 170, 90}}};
    const double size = finding.kind == detectors::car ? 30 : 12;
    draw_box(image, finding.box ? *finding.box : detectors::Box::around(pixel_of(*finding.place), size, size),
             inks.at(static_cast<int>(finding.judgement)), finding.score > 0.5 ? 2 : 1);
  }
  return image;
}

}  // namespace trackbench::harness
