#include <fmt/core.h>
#include <hwy/targets.h>

#include "core/parallel.hpp"
#include "filters/resampling.hpp"
#include "particle/cloud.hpp"
#include "support/scalar_particles.hpp"
#include "tracked.hpp"

namespace trackbench::test {
namespace {

using namespace trackers;

TEST_CASE("the vector step equals the scalar equations on every target") {
  const std::vector<WeightTerm> terms{{1, 0, 0.5F, 1}, {-1, 1, 0.8F, 0.4F, 0.6F, -0.7F}};
  for (const auto target : hwy::SupportedAndGeneratedTargets()) {
    hwy::SetSupportedTargetsForTest(target);
    RandomStream random(1, "test");
    Cloud cloud({});
    ScalarParticles scalar;
    for (int i = 0; i < 100; ++i) {
      const auto& p = scalar.particles.emplace_back(ScalarParticles::Particle{
          random.normal(), random.normal(), 9 * random.normal(), 0, 4 * random.normal(), 1});
      cloud.add({p.x, p.y}, p.speed, p.heading);
    }
    cloud.step({0.1F, {}, terms});
    scalar.step({0.1F, {}, terms}, random);
    for (int i = 0; i < 100; ++i) {
      REQUIRE(norm(cloud.position(i) - Vec2{scalar.particles[i].x, scalar.particles[i].y}) < 1e-4);
      REQUIRE(cloud.weights()[i] == within(1e-4, scalar.particles[i].weight));
    }
  }
  hwy::SetSupportedTargetsForTest(0);
}

TEST_CASE("systematic resampling draws each parent within one of its share") {
  const std::vector<float> weights{0, 3, 0, 0.5, 6.5, 0};
  for (const double offset : {0.01, 0.5, 0.99}) {
    const auto parents = resample(weights, 30, offset);
    for (int i = 0; i < 6; ++i)
      CHECK(static_cast<double>(std::count(parents.begin(), parents.end(), i)) ==
            within(0.5, 3 * weights[i]));
  }
}

/// The particles' error against the Kalman filter for a point on a line with random-walk position and speed.
double distance_from_kalman(int count) {
  RandomStream random(1, "test");
  Cloud cloud({});
  for (int i = 0; i < count; ++i) cloud.add({random.normal(), 0}, 3 + random.normal(), 0);
  Vec2 mean{0, 3};
  Covariance2 p{1, 0, 1};
  double error = 0;
  for (int k = 1; k <= 30; ++k) {
    const auto measured = static_cast<float>(0.3 * k + 0.5 * std::sin(k * k));
    const std::vector<WeightTerm> terms{{measured, 0, 0.5F, 1}};
    cloud.step({0.1F, {.position = 0.05F, .speed = 0.2F}, terms, 0, random.bits()});
    cloud.resample(count, random.uniform());
    mean.x += 0.1 * mean.y;
    p = {p.xx + 0.2 * p.xy + 0.01 * p.yy + 0.0025, p.xy + 0.1 * p.yy, p.yy + 0.04};
    const Vec2 gain = Vec2{p.xx, p.xy} / (p.xx + 0.25);
    mean += (measured - mean.x) * gain;
    p = {p.xx - gain.x * p.xx, p.xy - gain.x * p.xy, p.yy - gain.y * p.xy};
    error += std::abs(cloud.estimate().position.x - mean.x) / 30;
  }
  return error;
}

TEST_CASE("the particle mean converges to the Kalman filter's, at any thread count") {
  const double many = distance_from_kalman(100000);
  CHECK(many < 0.003);
  CHECK(many < distance_from_kalman(300) / 5);
  with_threads(1, [&] { CHECK(distance_from_kalman(100000) == many); });
}

TEST_CASE("dynamic k-means finds how many clusters there are") {
  RandomStream random(1, "test");
  Cloud cloud({});
  for (int i = 0; i < 600; ++i)
    cloud.add({8.0 * (i % 3) + 0.3 * random.normal(), 0.3 * random.normal()}, 0, 0);
  const auto clusters = dynamic_k_means(cloud, 2.5);
  REQUIRE(clusters.size() == 3);
  for (const auto& members : clusters) CHECK(members.size() == 200);
}

TEST_CASE("particle keeps ten objects for 30 s and picks up a newcomer within 0.5 s") {
  std::string scene = "duration = 30\n";
  for (int i = 0; i < 10; ++i) {
    const Vec2 out = unit_vector(to_radians(-75 + 15 * i));
    scene += fmt::format(
        "[[actor]]\nid='{0}'\nkind='pedestrian'\nspeed={1}\nstart={2}\npath=[[{3},{4}],[{5},{6}],[{3},{4}],[{"
        "5},{6}],[{3},{4}],[{5},{6}]]\n",
        i, 1.1 + 0.04 * i, 0.1 * i, 5 * out.x, 5 * out.y, 15 * out.x, 15 * out.y);
  }
  scene +=
      "[[actor]]\nid='new'\nkind='pedestrian'\nspeed=1.3\npath=[[-19.5,2],[3,2],[3,-2],[-9,-2]]\n";  // In
                                                                                                     // view
                                                                                                     // from
                                                                                                     // 15 s.
  const Recorded recorded(scene + "[[sensor]]\nid='s'\nmodel='sick-lms291'");
  const auto tracks = recorded.track(builtin("particle"));
  const Scores scores = score(recorded.truth, tracks, {.gate = 1});
  CHECK(*scores.find("idsw") == 0);
  CHECK(*scores.find("mt") == 11);
  CHECK(tracks[static_cast<std::size_t>(14.7 * 37.5)].objects.size() == 10);
  CHECK(tracks[static_cast<std::size_t>(15.5 * 37.5)].objects.size() == 11);
}

}  // namespace
}  // namespace trackbench::test
