#include "lidar/receiver.hpp"

#include <algorithm>

#include "rig/sensor.hpp"

namespace trackbench::sensors {
namespace {

constexpr float road_reflectivity =
    0.12F;                              // Asphalt is so rough that it stays this bright at a grazing angle.
constexpr double receiver_noise = 0.1;  // Deviation, as a share of the threshold.
constexpr double drop_slice = 0.1;      // m
constexpr int drop_slices = 100;

float response(const sim::Material& material, float cosine) {
  constexpr float gloss_width = 0.087F;  // 5 degrees.
  float strength = material.reflectivity * cosine + material.retro * cosine * cosine;
  if (cosine > 0.96F && material.specular > 0) {
    strength += material.specular * std::exp((1 - 1 / (cosine * cosine)) / (gloss_width * gloss_width));
  }
  return strength;
}

}  // namespace

std::vector<SubRay> sample_spot(const LidarOptions& options) {
  std::vector<SubRay> rays;
  for (int k = 0; k < options.sub_rays; ++k) {
    const double area = (k + 0.5) / options.sub_rays - 0.5;
    double u = 0;
    for (int i = 0; i < 20; ++i) {
      u -= ((u * std::sqrt(1 - u * u) + std::asin(u)) / pi - area) / (2 / pi * std::sqrt(1 - u * u));
    }
    const double v =
        2 * std::sqrt(1 - u * u) * std::remainder((k - (options.sub_rays - 1) / 2.0) * std::numbers::phi, 1);
    rays.push_back({static_cast<float>(u * options.exit_size / 2),
                    static_cast<float>(u * options.divergence / 2),
                    static_cast<float>(v * options.exit_size / 2),
                    static_cast<float>(v * options.aspect * options.divergence / 2)});
  }
  return rays;
}

double extinction(const sim::Weather& weather) {
  constexpr double decibels_per_km = 4343;
  const double fog = weather.fog_visibility > 0 ? std::log(20.0) / weather.fog_visibility : 0;
  return fog + 1.076 * std::pow(weather.rain_rate, 0.67) / decibels_per_km;
}

Receiver::Receiver(const LidarOptions& options, const sim::Weather& weather, double bias)
    : options_(options),
      bias_(bias),
      threshold_per_square_metre_(static_cast<float>(0.1 / std::pow(options.range_at_10_percent, 2))),
      extinction_(static_cast<float>(extinction(weather))) {
  if (weather.fog_visibility > 0) fog_strength_ = pi * 0.046 / weather.fog_visibility * options.pulse_length;
  if (weather.rain_rate == 0) return;
  // Marshall and Palmer's drops, each taken for a white disc. One is seen if it fills enough of the spot.
  const double size_decay = 4.1 * std::pow(weather.rain_rate, -0.21);
  double expected = 0;
  for (int slice = 0; slice < drop_slices; ++slice) {
    const double range = options.min_range + (slice + 0.5) * drop_slice;
    const double spot = options.exit_size + options.divergence * range;
    const double smallest_mm = 1000 * spot * std::sqrt(threshold(static_cast<float>(range)));
    expected += 8000 / size_decay * std::exp(-size_decay * smallest_mm) * pi / 4 * spot * spot * drop_slice;
    drop_odds_.push_back(1 - std::exp(-expected));
  }
}

inline float Receiver::threshold(float range) const {
  return std::max(threshold_per_square_metre_ * range * range, static_cast<float>(options_.min_reflectivity));
}

inline void Receiver::insert(const Echo& echo) {
  int at = count_++;
  for (; at > 0 && echoes_[at - 1].range > echo.range; --at) echoes_[at] = echoes_[at - 1];
  echoes_[at] = echo;
}

/// One entry for each run of sub-rays on the same surface, and one for all those on the road.
inline void Receiver::collect_surfaces(const Sweep& sweep, int beam, float slant) {
  const float share = 1.0F / static_cast<float>(options_.sub_rays);
  const auto pulse = static_cast<float>(options_.pulse_length);
  float road_near = 1e9F, road_far = 0, road_share = 0;
  for (int k = 0; k < options_.sub_rays;) {
    const int hit = sweep.hit(sweep.ray(beam, k));
    const float first = sweep.range(sweep.ray(beam, k));
    if (hit < 0) {
      if (hit == ground_hit) {
        road_near = std::min(road_near, first);
        road_far = std::max(road_far, first);
        road_share += share;
      }
      ++k;
      continue;
    }
    const sim::Part& part = sweep.part(hit);
    float strength = 0, moment = 0, last_cosine = -1, last_response = 0;
    do {
      const int ray = sweep.ray(beam, k);
      if (sweep.incidence(ray) != last_cosine) {
        last_cosine = sweep.incidence(ray);
        last_response = response(part.material, last_cosine / slant);
      }
      strength += last_response;
      moment += last_response * sweep.range(ray);
    } while (++k < options_.sub_rays && sweep.hit(sweep.ray(beam, k)) == hit &&
             std::abs(sweep.range(sweep.ray(beam, k)) - first) <= pulse);
    if (strength > 0) insert({slant * moment / strength, strength * share, part.actor});
  }
  if (road_share > 0) {
    // The road stretches the pulse, which lowers its peak.
    const float stretch = std::sqrt((pulse + 1e-3F) / (pulse + 1e-3F + road_far - road_near));
    insert({slant * std::sqrt(road_near * road_far), road_reflectivity * road_share * stretch, from_scenery});
  }
}

void Receiver::collect_weather(RandomStream& random) {
  const float clear = count_ > 0 ? echoes_[0].range : static_cast<float>(options_.max_range);
  if (fog_strength_ > 0) {
    const auto range =
        static_cast<float>(options_.min_range + options_.pulse_length * (0.5 + random.uniform()));
    const auto strength = static_cast<float>(fog_strength_ * random.exponential());
    // Fog too faint to trigger the receiver by itself is part of its noise floor.
    if (range < clear && strength > threshold(range)) insert({range, strength, from_nothing});
  }
  if (!drop_odds_.empty()) {
    const double draw = random.uniform();
    if (draw >= drop_odds_.back()) return;
    const auto slice = std::upper_bound(drop_odds_.begin(), drop_odds_.end(), draw) - drop_odds_.begin();
    const auto range =
        static_cast<float>(options_.min_range + (static_cast<double>(slice) + random.uniform()) * drop_slice);
    if (range < clear)
      insert({range, threshold(range) * static_cast<float>(1 + random.exponential()), from_nothing});
  }
}

std::span<const Echo> Receiver::receive(const Sweep& sweep, int beam, float slant, RandomStream& random) {
  if (options_.dropout > 0 && random.chance(options_.dropout)) return {};
  count_ = 0;
  collect_surfaces(sweep, beam, slant);
  if (extinction_ > 0) collect_weather(random);

  int reported = 0;
  for (int next = 0; next < count_ && reported < options_.echoes;) {
    Echo echo = echoes_[next++];
    const double pulse_end = echo.range + options_.pulse_length;
    for (float strongest = echo.strength; next < count_ && echoes_[next].range <= pulse_end; ++next) {
      // Surfaces within one pulse blend by received power, which makes a mixed pixel at an edge.
      const Echo& other = echoes_[next];
      const float power = echo.strength / (echo.range * echo.range);
      const float other_power = other.strength / (other.range * other.range);
      echo.range += (other.range - echo.range) * other_power / (power + other_power);
      echo.strength = (power + other_power) * echo.range * echo.range;
      if (other.strength > strongest) echo.label = other.label;
      strongest = std::max(strongest, other.strength);
    }
    if (extinction_ > 0) echo.strength *= std::exp(-2 * extinction_ * echo.range);
    const double margin = echo.strength / threshold(echo.range);
    if (margin < 1 - 5 * receiver_noise) continue;
    if (margin < 1 + 5 * receiver_noise && margin + receiver_noise * random.normal() < 1) continue;

    double range = echo.range * options_.range_scale + bias_ +
                   options_.range_sigma * std::sqrt(1 + 8 / (margin * margin)) * random.normal();
    if (options_.quantisation > 0) range = std::rint(range / options_.quantisation) * options_.quantisation;
    if (range < options_.min_range || range > options_.max_range) continue;
    echoes_[reported++] = {static_cast<float>(range), echo.strength, echo.label};
  }
  return {echoes_.data(), static_cast<std::size_t>(reported)};
}

}  // namespace trackbench::sensors
