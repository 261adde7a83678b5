#include "pmb/judge.hpp"

#include <stdexcept>

namespace trackbench::trackers {
namespace {

const std::vector<float>& fitted_nature() {
  static const auto values = std::initializer_list<double>{
#include "pmb/nature_weights.inc"
  };
  static const std::vector<float> weights(values.begin(), values.end());
  return weights;
}

const std::vector<float>& fitted_centre() {
  static const auto values = std::initializer_list<double>{
#include "pmb/centre_weights.inc"
  };
  static const std::vector<float> weights(values.begin(), values.end());
  return weights;
}

/// Each layer is its width, its biases, and each input's weights. All but the last are rectified.
JudgeInput apply_layers(JudgeInput values, std::span<const float> weights) {
  constexpr std::size_t lanes = 4;  // Widths are multiples of it, which lets the compiler use vectors.
  for (std::size_t inputs = values.size(); !weights.empty();) {
    const auto width = static_cast<std::size_t>(weights[0]);
    if (width > values.size() || width % lanes != 0 || weights.size() < 1 + (inputs + 1) * width)
      throw std::invalid_argument("the judge's weights do not fit its inputs");
    JudgeInput sums{};
    std::copy_n(&weights[1], width, sums.begin());
    weights = weights.subspan(1 + width);
    for (std::size_t input = 0; input < inputs; ++input, weights = weights.subspan(width)) {
      const float value = values[input];
      if (value == 0) continue;
      for (std::size_t i = 0; i < width; i += lanes) {
        for (std::size_t lane = 0; lane < lanes; ++lane) sums[i + lane] += value * weights[i + lane];
      }
    }
    for (std::size_t i = 0; i < width; ++i) values[i] = weights.empty() ? sums[i] : std::max(sums[i], 0.0F);
    inputs = width;
  }
  return values;
}

}  // namespace

Judge::Nature Judge::nature(const JudgeInput& input) const {
  const JudgeInput logs = apply_layers(input, weights_.empty() ? fitted_nature() : weights_);
  constexpr double surest = 50;
  const auto odds = [&](int i) { return std::exp(std::min<double>(logs[i] - logs[0], surest)); };
  return {1, odds(1), odds(2), odds(3)};
}

Judge::Centre Judge::centre(const JudgeInput& input, const std::array<Vec2, 2>& axes) {
  const JudgeInput found = apply_layers(input, fitted_centre());
  const auto sigma = [&](int axis) {
    constexpr double least = 0.02, most = 10;  // m
    return std::clamp(std::exp(double{found[2 + axis]}), least, most);
  };
  return {found[0] * axes[0] + found[1] * axes[1], covariance_along(axes[0], sigma(0), sigma(1))};
}

}  // namespace trackbench::trackers
