#include "ultrasonic/side_filter.hpp"

#include "filters/resampling.hpp"

namespace trackbench::trackers {
namespace {

constexpr double reach = 10;              // Particles further ahead, behind or out are dropped, m.
constexpr double fastest_overtaker = 18;  // Relative to the host, m/s.

}  // namespace

void SideFilter::propagate(double dt, RandomStream& random) {
  const double jolt = options_.max_acceleration * dt;
  for (Particle& p : particles_) {
    p.position += dt * p.velocity +
                  options_.position_noise * std::sqrt(dt) * Vec2{2 * random.normal(), random.normal()};
    p.velocity += jolt * Vec2{random.uniform(-1, 1), 0.3 * random.uniform(-1, 1)};
    p.velocity.y = std::clamp(p.velocity.y, -1.5, 1.5);
  }
  std::erase_if(particles_, [&](const Particle& p) {
    return norm(p.position) > reach || p.position.y < inner_ + options_.width / 2;
  });
}

/// The inverse sensor model: the rectangle touches the echo's arc with its flank or with a corner.
void SideFilter::give_birth(std::span<const Echo> echoes, double host_speed, RandomStream& random) {
  const int count =
      static_cast<int>(options_.birth_share * options_.particles) * (particles_.empty() ? 4 : 1);
  const double weight = 0.01 / count;
  for (const Echo& echo : echoes) {
    for (int i = 0; echo.range && i < count; ++i) {
      const Vec2 direction =
          rotate(echo.cone.axis, unit_vector(echo.cone.half_angle * random.uniform(-1, 1)));
      const bool flank = random.chance(0.4);
      const Vec2 touch = echo.cone.apex + *echo.range * (flank ? Vec2{0, 1} : direction);
      const double along = flank ? random.uniform(-1, 1) : direction.x > 0 ? 1 : -1;
      const Vec2 centre = touch + Vec2{along * options_.length / 2, options_.width / 2};
      // Whatever stands or comes the other way enters at the front, and fast.
      const bool passing_back = random.chance(centre.x > 0 ? 0.5 : 0.15);
      const double speed =
          passing_back
              ? -host_speed - (random.chance(0.6) ? random.normal() : random.uniform(0, 35))
              : random.uniform(-std::min(0.6 * host_speed, 15.0), fastest_overtaker) * random.uniform(0.2, 1);
      if (centre.y > inner_ + options_.width / 2)
        particles_.push_back({centre, {speed, 0.3 * random.normal()}, weight});
    }
  }
}

double SideFilter::weigh(const Particle& particle, std::span<const Echo> echoes) const {
  const BeamModel& beam = options_.beam;
  double weight = 1;
  double seen = 0;
  for (const Echo& echo : echoes) {
    const auto contact = cut_by_cone(echo.cone, particle.position, {options_.length / 2, options_.width / 2});
    const auto expected = contact
                              ? std::optional((contact->range + norm(contact->point - echo.transmitter)) / 2)
                              : std::nullopt;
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
  // No reading can refute a particle that no sensor sees, so it has to fade by itself.
  return seen > 0.1 ? weight : 0.6 * weight;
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
  mean.position_covariance = mean.velocity_covariance = isotropic(0.03);
  const auto outer = [](Vec2 v) { return Covariance2{v.x * v.x, v.x * v.y, v.y * v.y}; };
  for (const Particle& p : std::span(next).subspan(first)) {
    mean.position_covariance = mean.position_covariance + share * outer(p.position - mean.position);
    mean.velocity_covariance = mean.velocity_covariance + share * outer(p.velocity - mean.velocity);
  }
  belief.mixture_weight = posterior;
  belief.support = std::log(posterior / prior);
}

void SideFilter::update(double dt, std::span<const Echo> echoes, double host_speed, RandomStream& random) {
  const bool heard = std::any_of(echoes.begin(), echoes.end(), [](const Echo& echo) { return echo.range; });
  silence_ = heard ? 0 : silence_ + dt;
  if (silence_ > 0.6 || dt > 1) particles_.clear();
  propagate(dt, random);
  give_birth(echoes, host_speed, random);
  std::vector<Particle> next;
  for (const int index : {0, 1}) update_component(index, echoes, next, random);

  // Each component is resampled by itself, so that one vehicle cannot take the other's particles.
  const double total = beliefs_[0].mixture_weight + beliefs_[1].mixture_weight;
  for (Particle& p : next) p.weight = std::max(p.weight / total, 1e-4 / options_.particles);
  for (Belief& belief : beliefs_) belief.mixture_weight /= std::max(total, 1e-300);
  particles_ = std::move(next);
}

}  // namespace trackbench::trackers
