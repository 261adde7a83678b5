#include "arx/filter.hpp"
#include <utility>

namespace trackbench::trackers {
namespace {

constexpr std::array components{&Vec2::x, &Vec2::y};

}  // namespace

void ArxFilter::Axis::step() {
  const Eigen::Matrix3d transition{{model.a[0], model.a[1], model.a[2]}, {1, 0, 0}, {0, 1, 0}};
  recent = {model.next(recent), recent[0], recent[1]};
  covariance = transition * covariance * transition.transpose();
  covariance(0, 0) += model.residual_variance + 1e-3;
}

void ArxFilter::Axis::correct(double measured, double variance) {
  const Eigen::Vector3d gain = covariance.col(0) / (covariance(0, 0) + variance);
  const double residual = measured - recent[0];
  for (int i = 0; i < 3; ++i) recent[i] += gain(i) * residual;
  covariance -= (gain * covariance.row(0)).eval();
}

/// Over a few predicted frames, because single steps of a noisy fit zigzag.
double ArxFilter::Axis::speed(double period) const {
  constexpr int frames = 6;
  std::array<double, 3> ahead = recent;
  for (int i = 0; i < frames; ++i) ahead = {model.next(ahead), ahead[0], ahead[1]};
  return (ahead[0] - recent[0]) / (frames * period);
}

ArxFilter::ArxFilter(const Estimate& start, const ArxFilterSettings& settings)
    : settings_(settings), fallback_(start, 2) {
  for (const int i : {0, 1}) axes_[i].samples = {start.position.*components[i]};
}

void ArxFilter::predict(double dt) {
  fallback_.predict(dt);
  for (since_frame_ += dt; since_frame_ > settings_.period / 2; since_frame_ -= settings_.period) {
    // The model is brought up to date before it has to carry a missing object.
    if (std::isnan(axes_[0].samples.back()) && !std::exchange(missing_, true)) identify_now();
    for (Axis& axis : axes_) {
      if (identified_) axis.step();
      axis.samples.push_back(NAN);
      if (std::ssize(axis.samples) > settings_.window) axis.samples.erase(axis.samples.begin());
    }
  }
}

void ArxFilter::correct(Vec2 position, const Covariance2& noise) {
  const Vec2 at_frame = position - since_frame_ * estimate().velocity;
  fallback_.correct(position, noise);
  constexpr double vaguer = 2;  // In variance.
  constexpr double falling = 0.1,
                   rising = 0.01;  // Gains per frame. An object takes many frames to go behind an edge.
  const double variance = noise.xx + noise.yy;
  usual_variance_ += (observations_ == 0           ? 1
                      : variance < usual_variance_ ? falling
                                                   : rising) *
                     (variance - usual_variance_);
  const bool teaches = !settings_.skips_vague || !identified_ || variance <= vaguer * usual_variance_;
  missing_ = missing_ && !teaches;
  for (const int i : {0, 1}) {
    if (teaches) axes_[i].samples.back() = at_frame.*components[i];
    if (identified_) axes_[i].correct(at_frame.*components[i], i == 0 ? noise.xx : noise.yy);
  }
  if (teaches && ++observations_ % settings_.identify_every == 0) identify_now();
}

void ArxFilter::identify_now() {
  const auto& samples = axes_[0].samples;
  const auto valid =
      std::count_if(samples.begin(), samples.end(), [](double sample) { return !std::isnan(sample); });
  if (settings_.order == 0 || valid < std::min(settings_.identify_every, settings_.window)) return;
  const Estimate now = fallback_.estimate().shifted(-since_frame_);
  for (const int i : {0, 1}) {
    Axis& axis = axes_[i];
    axis.model = identify(axis.samples, settings_.order, settings_.largest_pole);
    if (identified_) continue;
    for (int lag = 0; lag < 3; ++lag)
      axis.recent[lag] = (now.position - lag * settings_.period * now.velocity).*components[i];
    axis.covariance = 0.01 * Eigen::Matrix3d::Identity();
  }
  identified_ = true;
}

void ArxFilter::move_by(Vec2 offset) {
  fallback_.move_by(offset);
  for (const int i : {0, 1}) {
    axes_[i].model.centre += offset.*components[i];
    for (double& value : axes_[i].recent) value += offset.*components[i];
    for (double& value : axes_[i].samples) value += offset.*components[i];
  }
}

Estimate ArxFilter::estimate() const {
  Estimate result = fallback_.estimate();
  if (!identified_) return result;
  result.velocity = {axes_[0].speed(settings_.period), axes_[1].speed(settings_.period)};
  result.position = Vec2{axes_[0].recent[0], axes_[1].recent[0]} + since_frame_ * result.velocity;
  return result;
}

}  // namespace trackbench::trackers
