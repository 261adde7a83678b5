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

constexpr std::size_t lanes = 4;  // Widths are multiples of it, which lets the compiler use vectors.

/// The sums of `Count` neighbouring units. `weights` starts at the first one's bias.
template <std::size_t Count>
void add_up(std::span<const float> inputs, const float* weights, std::size_t width, float* sums) {
  std::array<float, Count> own{};
  std::copy_n(weights, Count, own.begin());
  for (const float value : inputs) {
    weights += width;
#pragma GCC unroll 32
    for (std::size_t i = 0; i < Count; ++i) own[i] += value * weights[i];
  }
  std::ranges::copy(own, sums);
}

/// Each layer is its width, its biases, and each input's weights. All but the last are rectified.
JudgeInput apply_layers(JudgeInput values, std::span<const float> weights) {
  constexpr std::size_t wide = 6 * lanes,
                        narrow = 2 * lanes;  // As many sums as stay in registers, and the rest.
  for (std::size_t inputs = values.size(); !weights.empty();) {
    const auto width = static_cast<std::size_t>(weights[0]);
    if (width > values.size() || width % lanes != 0 || weights.size() < 1 + (inputs + 1) * width)
      throw std::invalid_argument("the judge's weights do not fit its inputs");
    JudgeInput sums{};
    const std::span<const float> given(values.data(), inputs);
    std::size_t unit = 0;
    for (; unit + wide <= width; unit += wide) add_up<wide>(given, &weights[1 + unit], width, &sums[unit]);
    for (; unit + narrow <= width; unit += narrow)
      add_up<narrow>(given, &weights[1 + unit], width, &sums[unit]);
    if (unit < width) add_up<lanes>(given, &weights[1 + unit], width, &sums[unit]);
    weights = weights.subspan(1 + (inputs + 1) * width);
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
