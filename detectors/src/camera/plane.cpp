#include "camera/plane.hpp"

#include <numeric>

namespace trackbench::detectors {
namespace {

/// Resamples each row with a triangle filter, and turns rows into columns.
Plane resample_rows(const Plane& from, int width) {
  Plane to{from.height, width, std::vector<float>(std::size_t{1} * width * from.height)};
  const double step = static_cast<double>(from.width) / width;
  const double reach = std::max(1.0, step);
  std::vector<float> weights;
  for (int x = 0; x < width; ++x) {
    const double centre = (x + 0.5) * step - 0.5;
    const int first = std::max(0, static_cast<int>(std::ceil(centre - reach)));
    weights.clear();
    for (int i = first; i < from.width && i < centre + reach; ++i)
      weights.push_back(static_cast<float>(reach - std::abs(i - centre)));
    const float total = std::accumulate(weights.begin(), weights.end(), 0.0F);
    for (int y = 0; y < from.height; ++y) {
      to.values[x * to.width + y] =
          std::inner_product(weights.begin(), weights.end(), &from.values[y * from.width + first], 0.0F) /
          total;
    }
  }
  return to;
}

}  // namespace

Plane grey_plane(const Image& image, const Box& region) {
  const auto left = static_cast<int>(std::lround(region.left)),
             top = static_cast<int>(std::lround(region.top));
  Plane plane{std::max(1, static_cast<int>(std::lround(region.right)) - left),
              std::max(1, static_cast<int>(std::lround(region.bottom)) - top)};
  plane.values.reserve(std::size_t{1} * plane.width * plane.height);
  for (int y = top; y < top + plane.height; ++y) {
    const std::size_t row = std::size_t{1} * std::clamp(y, 0, image.height - 1) * image.width;
    for (int x = left; x < left + plane.width; ++x) {
      const std::uint8_t* pixel = &image.pixels[(row + std::clamp(x, 0, image.width - 1)) * image.channels];
      const int grey = image.channels == 1 ? 256 * pixel[0] : 77 * pixel[0] + 150 * pixel[1] + 29 * pixel[2];
      plane.values.push_back(std::sqrt(static_cast<float>(grey + 2048) / 67328));
    }
  }
  return plane;
}

Plane resized(const Plane& plane, int width, int height) {
  return resample_rows(resample_rows(plane, width), height);
}

}  // namespace trackbench::detectors
