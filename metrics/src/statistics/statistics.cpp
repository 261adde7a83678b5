#include "metrics/statistics.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numeric>

namespace trackbench {
namespace {

/// The regularised incomplete beta function, by its hypergeometric series on the side where that converges.
double incomplete_beta(double a, double b, double x) {
  if (x <= 0) return 0;
  if (x > (a + 1) / (a + b + 2)) return 1 - incomplete_beta(b, a, 1 - x);
  double sum = 1;
  for (double term = 1, n = 0; term > 1e-16 * sum; ++n) {
    term *= x * (a + b + n) / (a + 1 + n);
    sum += term;
  }
  return sum / a *
         std::exp(a * std::log(x) + b * std::log1p(-x) + std::lgamma(a + b) - std::lgamma(a) -
                  std::lgamma(b));
}

}  // namespace

double student_tail(double t, double degrees) {
  const double tail = incomplete_beta(degrees / 2, 0.5, degrees / (degrees + t * t)) / 2;
  return t > 0 ? tail : 1 - tail;
}

double MeanEstimate::margin() const {
  if (degrees == 0) return INFINITY;
  double low = 0;
  double high = 20;
  for (int i = 0; i < 40; ++i) {
    const double middle = (low + high) / 2;
    (student_tail(middle, degrees) > 0.025 ? low : high) = middle;
  }
  return high * standard_error;
}

double MeanEstimate::p_above(double limit) const {
  if (degrees == 0) return 1;
  if (standard_error == 0) return mean > limit ? 0 : 1;
  return student_tail((mean - limit) / standard_error, degrees);
}

std::string to_string(const MeanEstimate& estimate) {
  return std::isnan(estimate.mean) ? "none"
                                   : fmt::format("{:.3f} +- {:.3f}", estimate.mean, estimate.margin());
}

MeanEstimate estimate_mean(std::span<const double> values) {
  if (values.size() < 2) return {values.empty() ? 0 : values[0]};
  const auto count = static_cast<double>(values.size());
  const double mean = std::accumulate(values.begin(), values.end(), 0.0) / count;
  double squares = 0;
  for (const double value : values) squares += (value - mean) * (value - mean);
  return {mean, std::sqrt(squares / (count - 1) / count), count - 1};
}

MeanEstimate estimate_mean_of_groups(const std::vector<std::vector<double>>& groups) {
  std::vector<double> means;
  double variance = 0;
  double divisor = 0;
  bool each_has_spread = !groups.empty();
  for (const auto& group : groups) {
    const MeanEstimate one = estimate_mean(group);
    means.push_back(one.mean);
    each_has_spread = each_has_spread && one.degrees > 0;
    variance += std::pow(one.standard_error, 2);
    divisor += std::pow(one.standard_error, 4) / std::max(one.degrees, 1.0);
  }
  const MeanEstimate between = estimate_mean(means);
  if (!each_has_spread) return between;
  return {between.mean, std::sqrt(variance) / static_cast<double>(groups.size()),
          divisor > 0 ? variance * variance / divisor : 1};
}

std::vector<double> holm_adjust(std::span<const double> p_values) {
  std::vector<std::size_t> order(p_values.size());
  std::iota(order.begin(), order.end(), 0);
  std::stable_sort(order.begin(), order.end(), [&](auto a, auto b) { return p_values[a] < p_values[b]; });
  std::vector<double> adjusted(p_values.size());
  double running = 0;
  for (std::size_t rank = 0; rank < order.size(); ++rank) {
    running = std::max(running, static_cast<double>(order.size() - rank) * p_values[order[rank]]);
    adjusted[order[rank]] = std::min(1.0, running);
  }
  return adjusted;
}

}  // namespace trackbench
