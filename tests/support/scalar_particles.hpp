#pragma once

#include <vector>

#include "core/random.hpp"
#include "particle/kernel.hpp"
#include "trackbench/core/pose2.hpp"

namespace trackbench::test {

/// The particle filter's update as the paper writes it, one particle at a time.
struct ScalarParticles {
  struct Particle {
    double x, y, speed, acceleration, heading, weight;
  };
  std::vector<Particle> particles;

  void step(const trackers::ParticleStep& step, RandomStream& random) {
    for (Particle& p : particles) {
      p.heading +=
          step.noise.heading * std::min(1.0, step.noise.nimble_speed / std::abs(p.speed)) * random.normal();
      const double distance = p.speed * step.dt + p.acceleration * step.dt * step.dt / 2;
      p.x += distance * std::cos(p.heading) + step.noise.position * random.normal();
      p.y += distance * std::sin(p.heading) + step.noise.position * random.normal();
      p.speed += p.acceleration * step.dt + step.noise.speed * random.normal();
      p.acceleration += step.noise.acceleration * random.normal();
      p.weight = step.floor;
      for (const auto& term : step.terms) {
        const Vec2 offset{p.x - term.x, p.y - term.y};
        const double slack = dot(offset, {term.slack_x, term.slack_y});
        p.weight +=
            term.amplitude *
            std::exp(std::max(-60.0, (slack * slack - dot(offset, offset)) / (2 * term.sigma * term.sigma)));
      }
    }
  }

  /// Returns the mean position afterwards.
  Vec2 resample(double offset) {
    double total = 0;
    for (const Particle& p : particles) total += p.weight;
    const auto count = static_cast<double>(particles.size());
    std::vector<Particle> drawn;
    drawn.reserve(particles.size());
    double reached = 0;
    Vec2 sum;
    for (const Particle& p : particles) {
      for (reached += p.weight * count / total; offset < reached && offset < count; offset += 1) {
        drawn.push_back(p);
        sum += {p.x, p.y};
      }
    }
    particles = std::move(drawn);
    return sum / count;
  }
};

}  // namespace trackbench::test
