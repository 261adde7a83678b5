#include "perception/size_belief.hpp"

#include <array>

namespace trackbench::trackers {
namespace {

struct Usual {
  ObjectClass object_class;
  Vec2 size, sigma;
  double slow_share, fast_share;  ///< Of the traffic below and above a cyclist's top speed.
};

constexpr std::array<Usual, 8> usual_vehicles{
    {{ObjectClass::bicycle, {1.8, 0.6}, {0.2, 0.15}, 0.2, 0.01},
     {ObjectClass::motorcycle, {2.1, 0.8}, {0.25, 0.15}, 0.03, 0.06},
     {ObjectClass::forklift, {2.6, 1.15}, {0.4, 0.1}, 0.1, 0.001},
     {ObjectClass::car, {3.3, 1.6}, {0.4, 0.1}, 0.04, 0.05},
     {ObjectClass::car, {4.45, 1.8}, {0.35, 0.1}, 0.51, 0.58},
     {ObjectClass::van, {5.3, 2.0}, {0.45, 0.1}, 0.13, 0.16},
     {ObjectClass::truck, {10, 2.5}, {1.8, 0.1}, 0.07, 0.11},
     {ObjectClass::truck, {16.5, 2.5}, {2, 0.1}, 0.02, 0.03}}};

/// The chance that a standard normal value exceeds `x`, with a heavier tail.
double share_above(double x) { return 1 / (1 + std::exp(1.7 * x)); }

}  // namespace

void SizeBelief::Bounds::raise(double seen, double weight) {
  low += seen > low ? std::min(1.0, 2 * weight) * (seen - low)
                    : 0.01 * weight * (seen - low) * (seen > 0.7 * low ? 1 : 0);
  if (low > high + 0.1) *this = {low};
}

void SizeBelief::Bounds::cap(double seen, double quality, double weight) {
  if (seen < low - 0.15 || quality < 0.7 * trust) return;
  high = trust == 0 ? seen : high + weight * (seen - high);
  trust += weight * std::max(0.0, quality - trust);
}

double SizeBelief::Bounds::likelihood(double usual, double sigma) const {
  const double spread = sigma + 0.03 * usual;
  const double long_enough = share_above((low - usual) / spread);
  return long_enough * (std::exp(-trust) + share_above((usual - high) / spread)) + 1e-30;
}

double SizeBelief::Bounds::estimate(double usual) const {
  const double believed = trust > 2 ? std::min(usual, high) : usual;
  return std::max(believed, low);
}

void SizeBelief::observe(const Extent& length, const Extent& width, double range, double spacing,
                         double weight) {
  for (const auto& [extent, bounds] : {std::pair{&length, &length_}, {&width, &width_}}) {
    bounds->raise(extent->size(), weight);
    const double obliqueness =
        std::abs(extent->sensor - (extent->low + extent->high) / 2) / std::max(range, 1e-9);
    if (extent->low_clear.value_or(9) > 0.7 || extent->high_clear.value_or(9) > 0.7 || obliqueness > 0.8)
      continue;
    // The outermost beams fall short of the edges, and further off they miss more of what is dark or round.
    const double gap = spacing / std::sqrt(1 - obliqueness * obliqueness);
    bounds->cap(extent->size() + gap + 0.04 * extent->size(), std::clamp(6 - 0.2 * range, 0.5, 5.0), weight);
  }
  if (width.low_clear && width.high_clear && width.size() > 1.2 && width.size() < 2.9) {
    const double seen = width.size() + 0.9 * spacing;
    face_views_ += weight;
    face_ += std::max(weight / face_views_, 0.1 * weight) * (seen > face_ || face_views_ < 1 ? 1 : 0.25) *
             (seen - face_);
  }
}

void SizeBelief::join(const SizeBelief& other) {
  if (other.length_.low > length_.low) length_ = other.length_;
  if (other.face_views_ > face_views_) {
    face_ = other.face_;
    face_views_ = other.face_views_;
    width_ = other.width_;
  }
}

SizeBelief::Guess SizeBelief::guess(double top_speed) const {
  const double fast = std::clamp((top_speed - 8) / 3, 0.0, 1.0);
  std::array<double, usual_vehicles.size()> weights{};
  for (std::size_t i = 0; i < weights.size(); ++i) {
    const auto& [object_class, size, sigma, slow_share, fast_share] = usual_vehicles[i];
    weights[i] = std::lerp(slow_share, fast_share, fast) * length_.likelihood(size.x, sigma.x);
    if (size.y > 1 && width_.low < 1 && length_.low < 2.3)
      weights[i] *= std::exp(-std::max(0.0, 2.2 - width_.trust));
    // A two-wheeler taken for a car swallows its neighbours, so doubt goes the other way.
    if (size.y < 1) weights[i] *= 2 * std::exp(0.4 * std::min(width_.trust, 3.0));
    if (face_views_ == 0 || size.y < 1) {
      weights[i] *= Bounds{std::min(width_.low, 1.8), width_.high, width_.trust}.likelihood(size.y, sigma.y);
      continue;
    }
    const double miss = (face_ - size.y) / (0.13 + 0.15 / (1 + face_views_));
    weights[i] *= 0.01 + std::max(std::exp(-miss * miss / 2), miss < 0 ? 0.05 : 0);
  }
  const std::size_t best = std::max_element(weights.begin(), weights.end()) - weights.begin();
  // Classes of like length are blended, so that the guess does not flicker between them.
  Vec2 size;
  double total = 0;
  for (std::size_t i = 0; i < weights.size(); ++i) {
    if (std::abs(usual_vehicles[i].size.x - usual_vehicles[best].size.x) > 1) continue;
    size += weights[i] * usual_vehicles[i].size;
    total += weights[i];
  }
  return {usual_vehicles[best].object_class,
          {length_.estimate(size.x / total),
           std::clamp(width_.low, 0.95 * size.y / total, size.y / total + 0.15)}};
}

}  // namespace trackbench::trackers
