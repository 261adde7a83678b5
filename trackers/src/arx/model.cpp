#include "arx/model.hpp"

#include <Eigen/Cholesky>
#include <cmath>

namespace trackbench::trackers {

// Jury's test on the characteristic polynomial, with z scaled by the radius.
bool ArxModel::poles_within(double radius) const {
  const double c2 = -a[0] / radius, c1 = -a[1] / (radius * radius), c0 = -a[2] / (radius * radius * radius);
  return std::abs(c0 + c2) < 1 + c1 && std::abs(c0) < 1 && std::abs(c1 - c0 * c2) < 1 - c0 * c0;
}

ArxModel identify(std::span<const double> samples, int order, double largest_pole) {
  ArxModel model;
  double count = 0;
  for (const double sample : samples) {
    if (!std::isnan(sample)) model.centre += (sample - model.centre) / ++count;
  }
  // The step is regressed on the level and on earlier steps, which spans the same models as Eq. 4.6. Where
  // the data leave a coefficient open, as standing or steady motion does, the ridge then means "carry on".
  Eigen::Matrix4d normal = Eigen::Matrix4d::Zero();
  Eigen::Vector4d moment = Eigen::Vector4d::Zero();
  double squares = 0;
  double rows = 0;
  for (std::size_t k = std::max(order, 1); k < samples.size(); ++k) {
    const Eigen::Vector4d row(1, order > 0 ? samples[k - 1] - model.centre : 0,
                              order > 1 ? samples[k - 1] - samples[k - 2] : 0,
                              order > 2 ? samples[k - 2] - samples[k - 3] : 0);
    const double step = samples[k] - samples[k - 1];
    if (std::isnan(row.sum() + step)) continue;
    normal += row * row.transpose();
    moment += step * row;
    squares += step * step;
    ++rows;
  }
  const Eigen::Vector4d fit = (normal + 1e-12 * Eigen::Matrix4d::Identity()).ldlt().solve(moment);
  model.b = fit(0);
  model.a = {1 + fit(1) + fit(2), fit(3) - fit(2), -fit(3)};
  model.residual_variance = std::max(0.0, squares - fit.dot(moment)) / std::max(1.0, rows);
  const bool usable = rows >= 2 * (order + 1) && model.poles_within(largest_pole);
  return usable || order == 0 ? model : identify(samples, order - 1, largest_pole);
}

}  // namespace trackbench::trackers
