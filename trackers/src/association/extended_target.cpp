#include "association/extended_target.hpp"

namespace trackbench::trackers {

ExtendedTarget::ExtendedTarget(Time now, const Estimate& first, const Body& outline, const ImmOptions& models,
                               const LifecycleOptions& lifecycle)
    : Target<Imm>{{first, models}, {lifecycle, now, first.position}, now},
      body(outline),
      birthplace(first.position) {}

ExtendedTarget ExtendedTarget::from(const PlanarScan& scan, const Segment& segment, Body outline,
                                    const ImmOptions& models, const LifecycleOptions& lifecycle) {
  constexpr double widest_first = 0.3, close_by = 8;  // m
  constexpr double walking_sigma = 1.5;               // m/s
  const auto fix = outline.measure(positions(scan, segment.points, {}), segment.surface(),
                                   {segment.centroid, {}, {}, isotropic(1)}, scan, {});
  Estimate first =
      first_estimate(fix.centre, isotropic(outline.is_box() ? std::min(fix.sigma, widest_first) : fix.sigma));
  // Close by, what is this small is on foot. A wider guess would let it leap to its neighbours.
  if (segment.extent < 2 * small_radius && scan.points[segment.points[0]].range < close_by)
    first.velocity_covariance = isotropic(walking_sigma);
  ExtendedTarget target(scan.time, first, outline, models, lifecycle);
  target.most_returns = static_cast<int>(segment.points.size());
  return target;
}

/// Swinging legs and half-hidden bodies disturb the last velocity, so a walker coasts on its recent mean.
void ExtendedTarget::prepare(Time now) {
  constexpr double smoothing_seconds = 0.6, shortest_smoothing = 1e-3, in_touch = 0.12;  // s
  constexpr double ages_per_smoothing = 3;
  const double dt = std::max(0.0, to_seconds(now - time));
  body.turn_by(filter.turn_rate() * dt);
  if (life.unseen(time) < in_touch) {
    const double share = life.confirmed()
                             ? 1 - std::exp(-dt / std::min(smoothing_seconds, to_seconds(now - life.born()) /
                                                                                      ages_per_smoothing +
                                                                                  shortest_smoothing))
                             : 1;
    steady_velocity += share * (filter.estimate().velocity - steady_velocity);
    straightened = false;
  } else if (!body.is_box() && !std::exchange(straightened, true)) {
    filter.straighten(steady_velocity);
  }
}

Claimant ExtendedTarget::claimant(Time now, double period) const {
  constexpr double shortest_coast = 0.15;  // s
  constexpr double long_way = 4;           // m
  return {at(now), &body, life.confirmed(),
          life.unseen(now) > std::max(shortest_coast, missed_after * period),
          life.furthest() > long_way && norm(filter.estimate().velocity) < parked_speed};
}

void ExtendedTarget::doubt(const Claim& claim, ClutterMap& clutter, Time now, double period) {
  if (life.confirmed()) return;
  most_returns = std::max(most_returns, static_cast<int>(claim.points.size()));
  life.doubt(clutter.rate(now, at(now).position, most_returns) * period);
}

void ExtendedTarget::take(const Claim& claim, const Estimate& predicted, PlanarScan& scan, double period) {
  constexpr double crawled = 0.5, crawl_sigma = 0.1, steadiness = 0.3;  // m, m/s, 1
  constexpr double least_probability = 0.1;
  constexpr double inexplicable = 12;  // A squared Mahalanobis distance: chi-square's 99.75 % point.
  constexpr double settling = 0.4, patience = 0.15;  // s
  const Vec2 to_scan_time = scan.points[claim.points.front()].time * predicted.velocity;
  // A crawl is too slow for the filter to be sure of, but its direction shows in the way that it has come.
  Estimate heading = predicted;
  if (body.is_box() && !body.has_heading() && life.confirmed() && life.furthest() > crawled &&
      norm(predicted.velocity - steady_velocity) < steadiness * norm(steady_velocity))
    heading.velocity_covariance = isotropic(crawl_sigma);
  const auto fix = body.measure(positions(scan, claim.points, predicted.velocity), claim.surface, heading,
                                scan, to_scan_time);
  filter.move_by(fix.moved);
  life.move_by(fix.moved);
  Covariance2 noise = 1 / std::max(claim.probability, least_probability) * fix.noise;
  const Vec2 residual = fix.centre - predicted.position - fix.moved;
  surprise = mahalanobis2(residual, predicted.position_covariance + noise) / inexplicable;
  // A vehicle's fix that no motion can explain is taken for a mistaken end, until it persists.
  const bool mistaken =
      surprise > 1 && body.is_box() && life.confirmed() && to_seconds(scan.time - life.born()) > settling;
  outliers = mistaken ? outliers + 1 : 0;
  if (mistaken) noise = noise + covariance_along(residual / norm(residual), 2 * norm(residual), 0);
  if (outliers * period > patience && outliers > 1) {
    filter.move_by(residual / 2);
    life.move_by(residual / 2);
  }
  correct(scan.time, fix.centre, noise, fix.sigma,
          trail.verify(scan, {scan, claim.points}, norm(predicted.velocity)));
  for (const int point : claim.points) scan.points[point].moving = life.confirmed();
}

void ExtendedTarget::settle(Time now, double period) {
  constexpr double settling = 0.5;            // s
  constexpr double hardest_acceleration = 4;  // m/s2
  const bool settled = life.confirmed() && to_seconds(now - life.born()) > settling;
  body.note_motion(filter.estimate(), settled ? hardest_acceleration * period : INFINITY);
}

void ExtendedTarget::note_failure(ClutterMap& clutter, Time now, double period, double slowest_period) const {
  if (!life.confirmed() && life.unseen(now) > missed_after * period && life.expired(now, slowest_period))
    clutter.add(now, birthplace, most_returns);
}

}  // namespace trackbench::trackers
