#include "camera/features.hpp"

#include <memory>
#include <numeric>
#include <set>

extern "C" {
#include <vl/covdet.h>
}

#include "camera/plane.hpp"

namespace trackbench::detectors {
namespace {

constexpr int sectors = 6;
constexpr int cell_count = 1 + 2 * sectors;
constexpr int orientations = 6;
constexpr int patch_radius = 11;
constexpr int patch_side = 2 * patch_radius + 1;
constexpr int smallest_plane = 32;  // VLFeat's scale space needs two octaves.
static_assert(cell_count * orientations <= descriptor_size);

/// How one pixel of the patch is shared among up to four cells.
struct Share {
  int pixel;
  std::array<int, 4> cell;
  std::array<float, 4> weight;
};

std::vector<Share> log_polar_grid() {
  std::vector<Share> grid;
  for (int y = 1 - patch_radius; y < patch_radius; ++y) {
    for (int x = 1 - patch_radius; x < patch_radius; ++x) {
      const double radius = std::hypot(x, y) / patch_radius;
      if (radius >= 0.97) continue;
      const double ring = std::clamp(std::log2(1 + 3.6 * radius) * 1.2 - 0.4, 0.0, 1.999);
      const double sector = (std::atan2(x, -y) / (2 * pi) + 1) * sectors;
      Share& share = grid.emplace_back(Share{(y + patch_radius) * patch_side + x + patch_radius});
      for (int corner = 0; corner < 4; ++corner) {
        const int r = static_cast<int>(ring) + corner / 2;
        const int s = static_cast<int>(sector) + corner % 2;
        share.cell[corner] = r == 0 ? 0 : 1 + (r - 1) * sectors + s % sectors;
        share.weight[corner] =
            static_cast<float>((1 - std::abs(ring - r)) * (1 - std::abs(sector - s)) * (r == 2 ? 0.6 : 1));
      }
    }
  }
  return grid;
}

/// The direction of a gradient, whatever its sign, from 0 to `orientations`.
float orientation_of(float dx, float dy) {
  const float x = std::abs(dx), y = std::abs(dy);
  const float ratio = std::min(x, y) / std::max(x, y);
  const float eighth = ratio * (0.25F + 0.0869F * (1 - ratio));
  const float angle = y > x ? 0.5F - eighth : eighth;
  return orientations * ((dx < 0) != (dy < 0) ? 1 - angle : angle);
}

std::optional<Descriptor> shape_context(const std::array<float, patch_side * patch_side>& patch) {
  static const std::vector<Share> grid = log_polar_grid();
  Descriptor histogram{};
  float total = 0;
  for (const auto& [pixel, cell, weight] : grid) {
    const float dx = patch[pixel + 1] - patch[pixel - 1];
    const float dy = patch[pixel + patch_side] - patch[pixel - patch_side];
    const float strength = std::sqrt(dx * dx + dy * dy);
    if (!(strength > 1e-4F)) continue;
    const float orientation = orientation_of(dx, dy);
    const int bin = static_cast<int>(orientation);
    const float upper = strength * (orientation - static_cast<float>(bin));
    const int low = bin % orientations, high = (bin + 1) % orientations;
    for (int i = 0; i < 4; ++i) {
      histogram[cell[i] * orientations + low] += weight[i] * (strength - upper);
      histogram[cell[i] * orientations + high] += weight[i] * upper;
    }
  }
  total = std::accumulate(histogram.begin(), histogram.end(), 0.0F);
  if (!(total > 0)) return std::nullopt;
  // Roots make Euclidean distance Hellinger's. Without the mean, what all patches share drops out.
  float mean = 0;
  for (float& value : histogram) mean += (value = std::sqrt(value / total)) / (cell_count * orientations);
  for (int i = 0; i < cell_count * orientations; ++i) histogram[i] -= mean;
  const float length = std::sqrt(squared_distance(histogram, {})) + 1e-6F;
  for (float& value : histogram) value /= length;
  return histogram;
}

void add_features(const Plane& plane, VlCovDetMethod method, double threshold,
                  std::vector<Feature>& features) {
  constexpr double patch_extent = 9;  // Radius, in units of a point's scale.
  const std::unique_ptr<VlCovDet, void (*)(VlCovDet*)> owner(vl_covdet_new(method), vl_covdet_delete);
  VlCovDet* detector = owner.get();
  vl_covdet_set_first_octave(detector, 0);
  vl_covdet_set_octave_resolution(detector, 2);
  vl_covdet_set_peak_threshold(detector, threshold);
  vl_covdet_set_edge_threshold(detector, 100);
  vl_covdet_set_laplacian_peak_threshold(detector, 0.001);
  // VLFeat's own removal of duplicates compares all pairs.
  vl_covdet_set_non_extrema_suppression_threshold(detector, 0);
  if (vl_covdet_put_image(detector, plane.values.data(), plane.width, plane.height) != VL_ERR_OK)
    throw std::bad_alloc();
  vl_covdet_detect(detector);

  std::set<std::array<long, 3>> taken;
  std::array<float, patch_side * patch_side> patch{};
  const auto* points = static_cast<const VlCovDetFeature*>(vl_covdet_get_features(detector));
  for (vl_size i = 0; i < vl_covdet_get_num_features(detector); ++i) {
    const VlFrameOrientedEllipse& frame = points[i].frame;
    const double size = frame.a11;
    const long level = std::lround(2 * std::log2(size));
    const double pitch = std::exp2(static_cast<double>(level) / 2);
    if (size * patch_extent > std::min(plane.width, plane.height) ||
        !taken.insert({level, std::lround(frame.x / pitch), std::lround(frame.y / pitch)}).second) {
      continue;
    }
    constexpr double blur = 0.5;
    vl_covdet_extract_patch_for_frame(detector, patch.data(), patch_radius, patch_extent, blur, frame);
    if (const auto descriptor = shape_context(patch))
      features.push_back({{frame.x + 0.5, frame.y + 0.5}, size, *descriptor});
  }
}

}  // namespace

float squared_distance(const Descriptor& a, const Descriptor& b) {
  // Separate sums let the compiler use vectors without changing the result.
  std::array<float, 4> sums{};
  for (int i = 0; i < descriptor_size; i += 4) {
    for (int lane = 0; lane < 4; ++lane)
      sums[lane] += (a[i + lane] - b[i + lane]) * (a[i + lane] - b[i + lane]);
  }
  return sums[0] + sums[1] + sums[2] + sums[3];
}

Descriptor mirrored(const Descriptor& descriptor) {
  Descriptor result{};
  for (int cell = 0; cell < cell_count; ++cell) {
    const int sector = (cell - 1) % sectors;
    const int opposite = cell == 0 ? 0 : cell - sector + (sectors - sector) % sectors;
    for (int bin = 0; bin < orientations; ++bin)
      result[opposite * orientations + (orientations - bin) % orientations] =
          descriptor[cell * orientations + bin];
  }
  return result;
}

std::vector<Feature> find_features(const Image& image, const Box& region, double zoom) {
  constexpr double largest_plane = 16e6;
  const Box crop = intersection(region, {0, 0, 1.0 * image.width, 1.0 * image.height});
  if (!(crop.width() >= 1 && crop.height() >= 1)) return {};
  const int left = static_cast<int>(crop.left), top = static_cast<int>(crop.top);
  const int width = static_cast<int>(crop.right) - left, height = static_cast<int>(crop.bottom) - top;
  zoom = std::min(zoom, std::sqrt(largest_plane / width / height));
  if (std::min(width, height) * zoom < smallest_plane) return {};
  const Plane plane =
      resized(grey_plane(image, {1.0 * left, 1.0 * top, 1.0 * left + width, 1.0 * top + height}),
              static_cast<int>(width * zoom), static_cast<int>(height * zoom));
  std::vector<Feature> features;
  add_features(plane, VL_COVDET_METHOD_HESSIAN_LAPLACE, 1e-05, features);
  add_features(plane, VL_COVDET_METHOD_HARRIS_LAPLACE, 1e-10, features);
  for (Feature& feature : features) {
    feature.position = {left + feature.position.x * width / plane.width,
                        top + feature.position.y * height / plane.height};
    feature.size /= zoom;
  }
  return features;
}

}  // namespace trackbench::detectors
