#pragma once

#include <limits>

#include "association/claims.hpp"

namespace trackbench::trackers {

inline constexpr double never = std::numeric_limits<double>::infinity();

/// Where one track expects its returns.
class Expectation {
 public:
  Expectation(const Claimant& track, const PlanarScan& scan, double gate) : track_(&track) {
    const Body& body = *track.body;
    const double floor = 0.08 + scan.position_error +
                         0.3 * scan.spacing(norm(track.estimate.position - scan.sensor.pose.position));
    const Covariance2 spread = track.estimate.position_covariance + isotropic(floor);
    sigma_ = {sigma_along(spread, body.axis()), sigma_along(spread, left_of(body.axis()))};
    const double widest = body.is_box() || !track.confirmed ? 4.5 : 1.5;
    reach_ = {std::min(gate * sigma_.x, widest),
              std::min(gate * sigma_.y, body.has_heading() ? 1.8 : widest)};
    radius_ = norm(body.size() / 2 + reach_) + 0.03 * norm(track.estimate.velocity);
    base_cost_ = 2 * std::log(sigma_.x * sigma_.y) + (track.confirmed ? 0 : 4);
  }

  [[nodiscard]] bool is_near(const Segment& segment) const {
    if (track_->coasting && !track_->parked && segment.background > 0 && !segment.shows_motion())
      return false;
    const Vec2 offset = segment.centroid - track_->estimate.position;
    return dot(offset, offset) < (radius_ + segment.radius) * (radius_ + segment.radius);
  }

  [[nodiscard]] Vec2 offset_of(const ScanPoint& point) const {
    return point.position - point.time * track_->estimate.velocity - track_->estimate.position;
  }

  /// Whether a point outside the outline is no reason to grow. A standing vehicle has no other guard
  /// against its neighbours.
  [[nodiscard]] bool is_scenery(const ScanPoint& point) const {
    if (!track_->confirmed) return false;
    return point.evidence == Evidence::background ||
           (point.evidence == Evidence::none && track_->body->is_box() &&
            norm(track_->estimate.velocity) < 0.5);
  }

  /// Twice the negative log-likelihood; infinite outside the gate.
  [[nodiscard]] double cost(const ScanPoint& point) const {
    const Vec2 out = track_->body->outside(offset_of(point));
    if (std::abs(out.x) > reach_.x || std::abs(out.y) > reach_.y) return never;
    if (is_scenery(point) && norm(out) > (track_->parked && track_->body->is_box() ? 0.4 : 0.15))
      return never;
    return base_cost_ + out.x * out.x / (sigma_.x * sigma_.x) + out.y * out.y / (sigma_.y * sigma_.y);
  }

 private:
  const Claimant* track_;
  Vec2 sigma_;
  Vec2 reach_;
  double radius_;
  double base_cost_;
};

/// The part of one segment that goes to one track.
struct Piece {
  std::vector<int> points;
  double cost;
  bool whole;
};

/// Gives each track its best piece and those that still fit its outline, and gathers what is left over.
Claims assemble_claims(const PlanarScan& scan, std::span<const Segment> segments,
                       std::span<const Claimant> tracks, std::span<const Expectation> expectations,
                       std::vector<std::vector<Piece>> pieces);

}  // namespace trackbench::trackers
