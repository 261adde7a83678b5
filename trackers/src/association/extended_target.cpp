#include "association/extended_target.hpp"

namespace trackbench::trackers {

ExtendedTarget::ExtendedTarget(Time now, const Estimate& first, const Body& outline, const ImmOptions& models,
                               const LifecycleOptions& lifecycle)
    : Target<Imm>{{first, models}, {lifecycle, now, first.position}, now},
      body(outline),
      birthplace(first.position) {}

ExtendedTarget ExtendedTarget::from(const PlanarScan& scan, const Segment& segment, Body outline,
                                    const ImmOptions& models, const LifecycleOptions& lifecycle) {
  const auto fix = outline.measure(positions(scan, segment.points, {}), segment.surface(),
                                   {segment.centroid, {}, {}, isotropic(1)}, scan, {});
  Estimate first =
      first_estimate(fix.centre, isotropic(outline.is_box() ? std::min(fix.sigma, 0.3) : fix.sigma));
  // Close by, what is this small is on foot. A wider guess would let it leap to its neighbours.
  if (segment.extent < 2 * small_radius && scan.points[segment.points[0]].range < 8)
    first.velocity_covariance = isotropic(1.5);
  ExtendedTarget target(scan.time, first, outline, models, lifecycle);
  target.most_returns = static_cast<int>(segment.points.size());
  return target;
}

/// Swinging legs and half-hidden bodies disturb the last velocity, so a walker coasts on its recent mean.
void ExtendedTarget::prepare(Time now) {
  constexpr double smoothing_seconds = 0.6;
  const double dt = std::max(0.0, to_seconds(now - time));
  body.turn_by(filter.turn_rate() * dt);
  if (life.unseen(time) < 0.12) {
    const double share =
        life.confirmed()
            ? 1 - std::exp(-dt / std::min(smoothing_seconds, to_seconds(now - life.born()) / 3 + 1e-3))
            : 1;
    steady_velocity += share * (filter.estimate().velocity - steady_velocity);
    straightened = false;
  } else if (!body.is_box() && !std::exchange(straightened, true)) {
    filter.straighten(steady_velocity);
  }
}

Claimant ExtendedTarget::claimant(Time now, double period) const {
  return {at(now), &body, life.confirmed(), life.unseen(now) > std::max(0.15, 1.5 * period),
          life.furthest() > 4 && norm(filter.estimate().velocity) < 1};
}

void ExtendedTarget::take(const Claim& claim, const Estimate& predicted, PlanarScan& scan,
                          ClutterMap& clutter, double period) {
  if (!life.confirmed()) {
    most_returns = std::max(most_returns, static_cast<int>(claim.points.size()));
    life.doubt(clutter.rate(scan.time, predicted.position, most_returns) * period);
  }
  const Vec2 to_scan_time = scan.points[claim.points.front()].time * predicted.velocity;
  // A crawl is too slow for the filter to be sure of, but its direction shows in the way that it has come.
  Estimate heading = predicted;
  if (robust && body.is_box() && !body.has_heading() && life.confirmed() && life.furthest() > 0.5 &&
      norm(predicted.velocity - steady_velocity) < 0.3 * norm(steady_velocity))
    heading.velocity_covariance = isotropic(0.1);
  const auto fix = body.measure(positions(scan, claim.points, predicted.velocity), claim.surface, heading,
                                scan, to_scan_time);
  filter.move_by(fix.moved);
  life.move_by(fix.moved);
  Covariance2 noise = 1 / std::max(claim.probability, 0.1) * fix.noise;
  const Vec2 residual = fix.centre - predicted.position - fix.moved;
  surprise = mahalanobis2(residual, predicted.position_covariance + noise) / 12;
  const bool mistaken = robust && surprise > 1 && body.is_box() && life.confirmed() &&
                        to_seconds(scan.time - life.born()) > 0.4;
  outliers = mistaken ? outliers + 1 : 0;
  if (mistaken) noise = noise + covariance_along(residual / norm(residual), 2 * norm(residual), 0);
  if (outliers * period > 0.15 && outliers > 1) {
    filter.move_by(0.5 * residual);
    life.move_by(0.5 * residual);
  }
  correct(scan.time, fix.centre, noise, fix.sigma,
          trail.verify(scan, {scan, claim.points}, norm(predicted.velocity)));
  for (const int point : claim.points) scan.points[point].moving = life.confirmed();
}

void ExtendedTarget::settle(Time now, double period) {
  const bool settled = life.confirmed() && to_seconds(now - life.born()) > 0.5;
  body.note_motion(filter.estimate(), settled ? 4 * period : 100);
}

void ExtendedTarget::note_failure(ClutterMap& clutter, Time now, double period, double slowest_period) const {
  if (!life.confirmed() && life.unseen(now) > 1.5 * period && life.expired(now, slowest_period))
    clutter.add(now, birthplace, most_returns);
}

}  // namespace trackbench::trackers
