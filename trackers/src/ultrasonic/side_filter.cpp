#include "ultrasonic/side_filter.hpp"

#include "filters/resampling.hpp"

namespace trackbench::trackers {
namespace {

// The paper gives none of these numbers. They are choices.
constexpr double reach = 10;             // Particles further ahead, behind or out are dropped, m.
constexpr double longest_silence = 0.6;  // After this, all are dropped, s.
constexpr double longest_outage = 1;     // Likewise without any reading, s.
constexpr double along_noise = 2;        // Lengths differ more than widths: position noise along over across.
constexpr double sideways_jolt = 0.3;    // Velocity noise across over along.
constexpr double fastest_sideways = 1.5;  // A brisk lane change, m/s.
constexpr double unseen_weight = 0.6;  // No reading can refute a particle that no sensor sees, so it fades.
constexpr double least_reliability = 0.1;  // Below this, a sensor does not see it.
constexpr double least_component = 1e-4;   // Of the mixture's weight, so that a component can recover.
constexpr double least_variance = 0.03;  // Of an estimate, m2 and m2/s2, since resampling collapses a cloud.

// What is believed of the source of a new echo.
constexpr int first_births = 4;               // An empty filter draws this many times as many.
constexpr double birth_weight = 0.01;         // Against 1 for all older particles.
constexpr double flank_share = 0.4;           // The rest touch the arc with a corner.
constexpr double passing_back_ahead = 0.5;    // The share that stands or comes the other way, at the front
constexpr double passing_back_behind = 0.15;  // and at the rear.
constexpr double standing_share = 0.6;        // Of those.
constexpr double fastest_oncoming = 35;       // m/s
constexpr double fastest_overtaker = 18;      // Relative to the host, m/s.
constexpr double fastest_overtaken = 15;      // Likewise,
constexpr double overtaken_share = 0.6;       // and as a share of the host's speed.
constexpr double least_pace = 0.2;            // A random factor from this to 1 favours small differences.
constexpr double birth_sideways = 0.3;        // Deviation, m/s.

double draw_relative_speed(bool ahead, double host_speed, RandomStream& random) {
  if (random.chance(ahead ? passing_back_ahead : passing_back_behind))
    return -host_speed -
           (random.chance(standing_share) ? random.normal() : random.uniform(0, fastest_oncoming));
  const double speed =
      random.uniform(-std::min(overtaken_share * host_speed, fastest_overtaken), fastest_overtaker);
  return speed * random.uniform(least_pace, 1);
}

}  // namespace

void SideFilter::propagate(double dt, RandomStream& random) {
  const double jolt = options_.max_acceleration * dt;
  for (Particle& p : particles_) {
    p.position += dt * p.velocity + options_.position_noise * std::sqrt(dt) *
                                        Vec2{along_noise * random.normal(), random.normal()};
    p.velocity += jolt * Vec2{random.uniform(-1, 1), sideways_jolt * random.uniform(-1, 1)};
    p.velocity.y = std::clamp(p.velocity.y, -fastest_sideways, fastest_sideways);
  }
  std::erase_if(particles_, [&](const Particle& p) {
    return norm(p.position) > reach || p.position.y < inner_ + options_.width / 2;
  });
}

/// The inverse sensor model: the rectangle touches the echo's arc with its flank or with a corner.
void SideFilter::give_birth(std::span<const Echo> echoes, double host_speed, RandomStream& random) {
  const int count =
      static_cast<int>(options_.birth_share * options_.particles) * (particles_.empty() ? first_births : 1);
  const double weight = birth_weight / count;
  for (const Echo& echo : echoes) {
    for (int i = 0; echo.range && i < count; ++i) {
      const Vec2 direction =
          rotate(echo.cone.axis, unit_vector(echo.cone.half_angle * random.uniform(-1, 1)));
      const bool flank = random.chance(flank_share);
      const Vec2 touch = echo.cone.apex + *echo.range * (flank ? Vec2{0, 1} : direction);
      const double along = flank ? random.uniform(-1, 1) : direction.x > 0 ? 1 : -1;
      const Vec2 centre = touch + Vec2{along * options_.length / 2, options_.width / 2};
      const double speed = draw_relative_speed(centre.x > 0, host_speed, random);
      if (centre.y > inner_ + options_.width / 2)
        particles_.push_back({centre, {speed, birth_sideways * random.normal()}, weight});
    }
  }
}

double SideFilter::weigh(const Particle& particle, std::span<const Echo> echoes) const {
  const BeamModel& beam = options_.beam;
  double weight = 1;
  double seen = 0;
  for (const Echo& echo : echoes) {
    const auto contact = cut_by_cone(echo.cone, particle.position, {options_.length / 2, options_.width / 2});
    const auto expected = contact ? std::optional(echo.range_of(contact->point)) : std::nullopt;
    const double q = contact ? beam.reliability(*contact, echo.cone, echo.max_range) : 0;
    seen = std::max(seen, q);
    if (!options_.joined) {
      // The divisor is the same for every particle. It only puts the detector's threshold on one scale.
      weight *= beam.likelihood(echo.range, expected, echo.max_range) /
                beam.likelihood(echo.range, {}, echo.max_range);
    } else if (q > 0) {
      weight *= std::pow(options_.eta * beam.likelihood(echo.range, expected, echo.max_range), q);
    }
  }
  return seen > least_reliability ? weight : unseen_weight * weight;
}

void SideFilter::update_component(int index, std::span<const Echo> echoes, std::vector<Particle>& next,
                                  RandomStream& random) {
  std::vector<const Particle*> members;
  std::vector<float> weights;
  double prior = 0;
  double posterior = 0;
  for (const Particle& p : particles_) {
    if ((p.position.x > 0) != (index == 1)) continue;
    members.push_back(&p);
    prior += p.weight;
    posterior += weights.emplace_back(static_cast<float>(p.weight * weigh(p, echoes) + 1e-30));
  }
  Belief& belief = beliefs_[index] = {};
  if (members.empty()) return;
  const std::size_t first = next.size();
  for (const int parent : resample(weights, options_.particles, random.uniform()))
    next.push_back(*members[parent]);

  const double share = 1.0 / options_.particles;
  Estimate& mean = belief.estimate;
  for (Particle& p : std::span(next).subspan(first)) {
    p.weight = posterior * share;
    mean.position += share * p.position;
    mean.velocity += share * p.velocity;
  }
  mean.position_covariance = mean.velocity_covariance = isotropic(least_variance);
  const auto outer = [](Vec2 v) { return Covariance2{v.x * v.x, v.x * v.y, v.y * v.y}; };
  for (const Particle& p : std::span(next).subspan(first)) {
    mean.position_covariance = mean.position_covariance + share * outer(p.position - mean.position);
    mean.velocity_covariance = mean.velocity_covariance + share * outer(p.velocity - mean.velocity);
  }
  belief.mixture_weight = posterior;
  belief.support = std::log(posterior / prior);
}

void SideFilter::update(double dt, std::span<const Echo> echoes, double host_speed, RandomStream& random) {
  silence_ = any_heard(echoes) ? 0 : silence_ + dt;
  if (silence_ > longest_silence || dt > longest_outage) particles_.clear();
  propagate(dt, random);
  give_birth(echoes, host_speed, random);
  std::vector<Particle> next;
  for (const int index : {0, 1}) update_component(index, echoes, next, random);

  // Each component is resampled by itself, so that one vehicle cannot take the other's particles.
  const double total = beliefs_[0].mixture_weight + beliefs_[1].mixture_weight;
  for (Particle& p : next) p.weight = std::max(p.weight / total, least_component / options_.particles);
  for (Belief& belief : beliefs_) belief.mixture_weight /= std::max(total, 1e-300);
  particles_ = std::move(next);
}

}  // namespace trackbench::trackers
