#include "pmb/bernoulli.hpp"

namespace trackbench::trackers {

namespace {

/// Student's t in two dimensions, whose tails allow for hard braking and poor first velocities.
double log_student(Vec2 residual, const Covariance2& spread) {
  constexpr double degrees = 6;
  return log_gaussian({}, spread) - (degrees / 2 + 1) * std::log1p(mahalanobis2(residual, spread) / degrees);
}

}  // namespace

double Bernoulli::detection_probability(const Estimate& predicted, const PlanarScan& scan,
                                        double period) const {
  // Successive scans miss the same things, so these are rates, per second.
  constexpr double in_free_space = 25, in_silence = 4;
  const Vec2 axis = body.axis();
  const Vec2 reach{0.4 * body.size().x + sigma_along(predicted.position_covariance, axis),
                   0.4 * body.size().y + sigma_along(predicted.position_covariance, left_of(axis))};
  constexpr std::array<Vec2, 5> places{{{0, 0}, {1, 0}, {-1, 0}, {0, 1}, {0, -1}}};
  double chance = 0;
  int hidden = 0;
  for (const Vec2 place : places) {
    const Sight sight =
        scan.look(predicted.position + rotate({place.x * reach.x, place.y * reach.y}, axis), 0.05, 0.2).sight;
    hidden += is_clear(sight) ? 0 : 1;
    if (is_clear(sight))
      chance += (1 - std::exp(-period * (sight == Sight::free ? in_free_space : in_silence))) / places.size();
  }
  // The next scan finds the same share hidden, so a miss says little unless all of it is in view.
  return std::min(0.95, chance * std::pow(0.25, hidden));
}

void Bernoulli::update_existence(double detection, double detected) {
  constexpr double surest = 0.998;
  existence =
      std::min(surest, detected + (1 - detected) * existence * (1 - detection) / (1 - existence * detection));
}

void Bernoulli::shed_background(Claim& claim, const PlanarScan& scan, double speed) const {
  if (!life.confirmed() || to_seconds(scan.time - named) <= 1.6 || speed <= 3) return;
  const auto is_background = [&](int point) { return scan.points[point].evidence == Evidence::background; };
  if (!std::ranges::all_of(claim.points, is_background) && std::erase_if(claim.points, is_background) > 0)
    claim.surface = std::min(claim.surface, Segment(scan, claim.points).extent);
}

void Bernoulli::weigh(const Claim& claim, const PlanarScan& scan, double period) {
  const Segment returns(scan, claim.points);
  firm_scans += returns.firm >= 2 ? 1 : 0;
  scanned = scan.time;
  Cues found = cues_of(scan, returns);
  found[left_its_trail] = life.still(scan.time) <= 0 ? 1 : 0;
  found[fix_surprise] = squash(surprise, 0.1, 3);
  cues.add(found, period);
  moving_time += found[left_its_trail] * period;
  if (refutes_size(scan, period)) body.forget_size();
}

bool Bernoulli::refutes_size(const PlanarScan& scan, double period) {
  constexpr double longest_two_wheeler = 2.5;  // Beams do pass through those, m.
  constexpr double patience = 0.1;             // s
  if (body.seen_length() <= longest_two_wheeler) return false;
  const auto is_free = [&](double along) {
    return scan.look(filter.estimate().position + along * body.seen_length() * body.axis(), 0.05, 1.2)
               .sight == Sight::free;
  };
  constexpr std::array places{-0.35, -0.175, 0.0, 0.175, 0.35};
  hollow = std::max(0.0, hollow + (std::any_of(places.begin(), places.end(), is_free) ? period : -period));
  if (hollow <= patience) return false;
  hollow = 0;
  return true;
}

bool Bernoulli::moves_plainly() const {
  constexpr double least_time = 0.6, least_way = 0.6;  // s, m
  constexpr double most_scans = 0.6;
  return moving_time > least_time && life.furthest() > least_way &&
         cues.lasting[left_its_trail] > most_scans && cues.recent[was_hit] > most_scans;
}

void Bernoulli::remember(Time now) {
  ++hits;
  last = {std::max(now, time), filter.estimate()};
  if (!body.is_box() && life.confirmed()) last.estimate.velocity = steady_velocity;
}

double reunion_likelihood(const Bernoulli& earlier, const Bernoulli& later) {
  const bool vehicle = earlier.body.is_box();
  const Estimate &a = earlier.last.estimate, &b = later.last.estimate;
  const double dt = to_seconds(later.last.time - earlier.last.time);
  if (dt <= 0 || (!vehicle && later.body.is_large())) return -INFINITY;
  const Vec2 axis = norm(a.velocity) > 0.3 ? a.velocity / norm(a.velocity) : earlier.body.axis();
  double total = vehicle == later.body.is_box() ? 0 : -1;
  // White acceleration, along the travel and across it. A vehicle's centre is known only as well as its
  // length.
  for (const bool along : {true, false}) {
    const Vec2 direction = along ? axis : left_of(axis);
    const double noise = !vehicle ? (along ? 0.02 : 0.01)
                         : along  ? 4
                                  : 0.3 * std::min(1.0, 0.02 + norm(a.velocity) / 5);
    const double slack = !vehicle ? 0.2
                         : along  ? 0.5 + 0.2 * std::max(earlier.body.size().x, later.body.size().x)
                                  : 0.5;
    const double speed_variance =
        std::pow(std::min(sigma_along(a.velocity_covariance, direction), vehicle ? 3 : 0.12), 2);
    const Covariance2 spread{
        slack * slack + speed_variance * dt * dt + noise * dt * dt * dt / 3,
        speed_variance * dt + noise * dt * dt / 2,
        speed_variance + noise * dt + std::pow(sigma_along(b.velocity_covariance, direction), 2) + 0.05};
    total += log_student(
        {dot(direction, b.position - a.position - dt * a.velocity), dot(direction, b.velocity - a.velocity)},
        spread);
  }
  const double speed = norm(a.velocity);
  if (!vehicle || speed < 2) return total;
  // Or it has turned at a steady speed. An arc's heading changes by twice the bearing of its chord.
  const Vec2 chord = unrotate(b.position - a.position, axis);
  const double bearing = angle_of(chord), arc = norm(chord) * (1 + bearing * bearing / 6);
  const double bearing_sigma = std::min(0.6, 1.2 * dt / speed) + 0.03;
  const double turning = std::log(0.3 / std::max(norm(chord), 1.0)) +
                         log_gaussian({arc - speed * dt, bearing},
                                      covariance_along({1, 0}, 2 + 0.15 * speed * dt, bearing_sigma)) +
                         log_student(b.velocity - rotate(a.velocity, unit_vector(2 * bearing)),
                                     b.velocity_covariance + isotropic(1 + 0.15 * speed));
  return std::max(total, turning);
}

}  // namespace trackbench::trackers
