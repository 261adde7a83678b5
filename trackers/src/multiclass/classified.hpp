#pragma once

#include "detectors/fusion.hpp"
#include "multiclass/findings.hpp"
#include "multiclass/options.hpp"
#include "multiclass/two_models.hpp"

namespace trackbench::trackers {

/// The state of the paper's section 6: an object's motion, and the probability of each class.
class Classified : public TwoModels {
 public:
  Classified(const Estimate& start, const MulticlassOptions& options)
      : TwoModels(start, options.acceleration_noise, options.diffusion) {}

  void predict(double dt) {
    TwoModels::predict(dt);
    if (classes_) classes_->predict(dt);
  }

  /// Takes the classes of its returns in a scan, and keeps the returns for the cameras.
  void take_returns(const LaserFindings& findings, const PlanarScan& scan, std::span<const int> points,
                    double period) {
    constexpr double fresh_view = 0.4;  // Scans that follow more closely repeat the same errors, s.
    if (classes_) {
      classes_->correct(findings.classes_of(points),
                        detectors::ClassFilter::laser_variance * std::max(1.0, fresh_view / period));
    } else {
      classes_.emplace(findings.classes_of(points));
    }
    const Estimate now = estimate();
    returns_ = positions(scan, points, now.velocity);
    for (Vec2& point : returns_) point -= now.position;
  }

  void take_verdict(const detectors::Verdict& verdict, Time time) {
    if (classes_) classes_->correct(verdict.probabilities, detectors::ClassFilter::camera_variance);
    looked_ = time;
  }

  /// For what needs a camera's word to be reported. A camera that finds nothing may do better in the next
  /// view.
  void take_recognition(const detectors::Verdict& verdict, Time time) {
    looked_ = time;
    if (!verdict.seen || 2 * verdict.probabilities[detectors::background] > 1) return;
    recognised_ = verdict.seen->kind;
    take_verdict(verdict, time);
  }

  /// Of being a pedestrian or a car.
  [[nodiscard]] double probability() const {
    return classes_ ? std::max(0.0, 1 - classes_->probabilities()[detectors::background]) : 0;
  }
  [[nodiscard]] detectors::Kind kind() const {
    return recognised_.value_or(classes_ ? likelier_kind(classes_->probabilities()) : detectors::pedestrian);
  }
  /// Its latest returns, if it were at this place.
  [[nodiscard]] std::vector<Vec2> returns_at(Vec2 position) const {
    std::vector<Vec2> points = returns_;
    for (Vec2& point : points) point += position;
    return points;
  }
  [[nodiscard]] bool recognised() const { return recognised_.has_value(); }
  /// Since a camera gave its verdict, s.
  [[nodiscard]] double unlooked(Time now) const {
    return looked_ ? std::abs(to_seconds(now - *looked_)) : INFINITY;
  }

 private:
  std::optional<detectors::ClassFilter> classes_;
  std::vector<Vec2> returns_;
  std::optional<Time> looked_;
  std::optional<detectors::Kind> recognised_;
};

}  // namespace trackbench::trackers
