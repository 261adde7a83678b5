#include <benchmark/benchmark.h>

#include "core/parallel.hpp"
#include "filters/resampling.hpp"
#include "particle/cloud.hpp"
#include "support/scalar_particles.hpp"

namespace trackbench {
namespace {

constexpr int objects = 20;

/// Every particle is weighed against all the objects, although the tracker leaves out those too far to count.
std::vector<trackers::WeightTerm> terms() {
  std::vector<trackers::WeightTerm> all(objects);
  for (int i = 0; i < objects; ++i) all[i] = {5.0F * static_cast<float>(i), 0, 0.3F, 1};
  return all;
}

trackers::ParticleStep step_of(std::span<const trackers::WeightTerm> all, RandomStream& random) {
  return {0.0133F, {0.03F, 0.1F, 0.1F, 0.08F}, all, 1e-12F, random.bits()};
}

/// One update on one core: propagate, weigh, resample and estimate.
void particles_vector(benchmark::State& state) {
  const auto all = terms();
  const int share = static_cast<int>(state.range(0)) / objects;
  RandomStream random(1, "benchmark");
  std::vector<trackers::Cloud> clouds(objects, trackers::Cloud({}));
  for (int i = 0; i < share * objects; ++i)
    clouds[i % objects].add({all[i % objects].x, 0}, random.normal(), random.normal());
  with_threads(1, [&] {
    for ([[maybe_unused]] auto iteration : state) {
      for (trackers::Cloud& cloud : clouds) {
        cloud.step(step_of(all, random));
        cloud = cloud.select(trackers::resample(cloud.weights(), share, random.uniform()));
        benchmark::DoNotOptimize(cloud.estimate());
      }
    }
  });
}

void particles_scalar(benchmark::State& state) {
  const auto all = terms();
  RandomStream random(1, "benchmark");
  std::vector<test::ScalarParticles> clouds(objects);
  for (int i = 0; i < state.range(0); ++i)
    clouds[i % objects].particles.push_back({all[i % objects].x, 0, random.normal(), 0, random.normal(), 1});
  for ([[maybe_unused]] auto iteration : state) {
    for (auto& cloud : clouds) {
      cloud.step(step_of(all, random), random);
      benchmark::DoNotOptimize(cloud.resample(random.uniform()));
    }
  }
}

BENCHMARK(particles_scalar)->Arg(50'000)->Arg(200'000)->Unit(benchmark::kMillisecond);
BENCHMARK(particles_vector)->Arg(50'000)->Arg(200'000)->Unit(benchmark::kMillisecond);

}  // namespace
}  // namespace trackbench
