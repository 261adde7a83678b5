#include "particle/cluster.hpp"

namespace trackbench::trackers {
namespace {

bool belong_together(const Cluster& a, const Cluster& b, const ParticleOptions& options, Time now,
                     double period) {
  constexpr double alike_speed = 0.8, alike_share = 0.3;  // m/s, 1
  constexpr double one_place = 0.3, running_speed = 3.5;  // m, m/s
  constexpr Vec2 one_car{4.5, 1.5};                       // m
  const double distance = norm(a.estimate.position - b.estimate.position);
  if (!options.resample_per_cluster) return distance < options.cluster_radius / 2;
  if (a.support >= 0 && a.support == b.support && !b.life.confirmed()) return true;
  if (options.keeps_outlines()) {
    const Claimant first = a.claimant(0, now, period), second = b.claimant(0, now, period);
    return same_object(first, second) || same_object(second, first);
  }
  const double speed = norm(a.estimate.velocity);
  const Vec2 offset = unrotate(b.estimate.position - a.estimate.position, direction_of(a.estimate.velocity));
  const bool alike = norm(a.estimate.velocity - b.estimate.velocity) < alike_speed + alike_share * speed;
  const bool one_vehicle = options.join_fragments && speed > running_speed &&
                           std::abs(offset.x) < one_car.x && std::abs(offset.y) < one_car.y;
  return alike && (distance < one_place || one_vehicle);
}

void split_wide(std::vector<Cluster>& clusters, const ParticleOptions& options, Time now) {
  for (std::size_t c = 0, count = clusters.size(); c < count; ++c) {
    const Covariance2& spread = clusters[c].estimate.position_covariance;
    const bool coasts = options.resample_per_cluster && clusters[c].support < 0;
    if (coasts || spread.xx + spread.yy < std::pow(options.cluster_radius / 2, 2)) continue;
    const Cloud whole = clusters[c].cloud;
    const auto parts = dynamic_k_means(whole, options.cluster_radius);
    for (const auto& members : parts) {
      Cloud part = whole.select(members);
      const Estimate estimate = part.estimate();
      if (&members == parts.data()) {
        clusters[c].cloud = std::move(part);
        clusters[c].estimate = estimate;
      } else if (!options.births) {
        clusters.push_back({std::move(part), estimate, {options.lifecycle, now, estimate.position}});
      }
    }
  }
}

}  // namespace

StepNoise Cluster::noise(const ParticleOptions& options, Time now, double dt) const {
  // A young cluster gets more noise, because its few first particles cannot cover every velocity.
  constexpr double young_factor = 5, youth_time = 0.25;   // 1, s
  constexpr double per_extent = 0.8, longest = 5;         // 1/m, m
  constexpr double per_speed = 0.1, walking_speed = 1.5;  // s/m, m/s
  const double youth =
      options.births ? 1 + young_factor * std::exp(-to_seconds(now - life.born()) / youth_time) : 1;
  const double bulk = options.adaptive ? 1 + per_extent * std::min(extent, longest) : 1;
  const double pace = options.adaptive ? 1 + per_speed * norm(estimate.velocity) : 1;
  const auto in_step = [&](double per_root_second) {
    return static_cast<float>(per_root_second * std::sqrt(dt));
  };
  StepNoise result{in_step(options.position_noise * bulk), in_step(options.speed_noise * youth * pace),
                   in_step(options.acceleration_noise),
                   in_step(options.heading_noise * std::sqrt(youth * pace))};
  if (options.adaptive) result.nimble_speed = walking_speed;
  return result;
}

void Cluster::move_by(Vec2 offset) {
  cloud.origin += offset;
  estimate.position += offset;
  life.move_by(offset);
}

Claimant Cluster::claimant(double seconds, Time now, double period) const {
  return footprint.claimant(estimate.shifted(seconds), {life, now}, period);
}

void split_and_merge(std::vector<Cluster>& clusters, const ParticleOptions& options, Time now,
                     double period) {
  split_wide(clusters, options, now);
  const auto rank = [&](const Cluster& cluster) {
    return std::tuple(options.keeps_outlines() && cluster.life.confirmed(), cluster.support >= 0,
                      cluster.footprint.body.is_box());
  };
  for (std::size_t a = 0; a < clusters.size(); ++a) {
    for (std::size_t b = clusters.size() - 1; b > a; --b) {
      if (!belong_together(clusters[a], clusters[b], options, now, period)) continue;
      if (!options.resample_per_cluster) {
        clusters[a].cloud.absorb(clusters[b].cloud);
        clusters[a].estimate = clusters[a].cloud.estimate();
      } else if (rank(clusters[a]) < rank(clusters[b])) {
        std::swap(clusters[a], clusters[b]);
      }
      clusters[a].life.inherit(clusters[b].life);
      clusters.erase(clusters.begin() + static_cast<std::ptrdiff_t>(b));
    }
  }
}

}  // namespace trackbench::trackers
