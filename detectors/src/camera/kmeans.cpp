#include "camera/kmeans.hpp"

#include <algorithm>
#include <cmath>
#include <memory>
#include <numeric>

extern "C" {
#include <vl/kmeans.h>
}

namespace trackbench::detectors {

KMeans k_means(std::span<const float> points, int dimensions, int k, int iterations) {
  const std::size_t count = points.size() / dimensions;
  const std::unique_ptr<VlKMeans, void (*)(VlKMeans*)> solver(vl_kmeans_new(VL_TYPE_FLOAT, VlDistanceL2),
                                                              vl_kmeans_delete);
  vl_set_num_threads(1);
  vl_rand_seed(vl_get_rand(), 1);
  vl_kmeans_set_initialization(solver.get(), VlKMeansPlusPlus);
  vl_kmeans_set_max_num_iterations(solver.get(), iterations);
  vl_kmeans_cluster(solver.get(), points.data(), dimensions, count, k);
  const auto* centres = static_cast<const float*>(vl_kmeans_get_centers(solver.get()));
  KMeans result{{centres, centres + k * dimensions}, std::vector<unsigned>(count)};
  std::vector<float> errors(count);
  vl_kmeans_quantize(solver.get(), result.labels.data(), errors.data(), points.data(), count);
  result.squared_error = std::accumulate(errors.begin(), errors.end(), 0.0);
  return result;
}

KMeans k_means_by_bic(std::span<const float> points, int dimensions, int most) {
  const double count = static_cast<double>(points.size()) / dimensions;
  KMeans best;
  double best_criterion = INFINITY;
  for (int k = 1; k <= most && k <= count; ++k) {
    KMeans fit = k_means(points, dimensions, k, 30);
    double criterion = count * dimensions * std::log(fit.squared_error / count + 1e-9) +
                       k * (dimensions + 1) * std::log(count);
    for (int cluster = 0; cluster < k; ++cluster) {
      const auto size = static_cast<double>(std::count(fit.labels.begin(), fit.labels.end(), cluster));
      if (size > 0) criterion -= 2 * size * std::log(size / count);
    }
    if (criterion < best_criterion) {
      best_criterion = criterion;
      best = std::move(fit);
    }
  }
  return best;
}

}  // namespace trackbench::detectors
