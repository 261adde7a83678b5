#include "tracked.hpp"
#include "ultrasonic/beam_model.hpp"

namespace trackbench::test {
namespace {

using namespace trackers;

TEST_CASE("the cone-rectangle range and angle agree with brute force") {
  int contacts = 0;
  for (int seed = 0; seed < 500; ++seed) {
    RandomStream random(seed, "test");
    const Pose2 pose{{random.normal(), random.normal()}, random.uniform(-pi, pi)};
    const Cone cone(pose, random.uniform(0.3, 2.5));
    const Vec2 centre = pose.position + random.uniform(3, 6) * unit_vector(random.uniform(-pi, pi));
    double range = HUGE_VAL;
    double angle = HUGE_VAL;
    for (int i = -1000; i <= 1000; ++i) {
      for (const Vec2 edge :
           {Vec2{2.25e-3 * i, 0.9}, Vec2{2.25e-3 * i, -0.9}, Vec2{2.25, 9e-4 * i}, Vec2{-2.25, 9e-4 * i}}) {
        const Vec2 seen = unrotate(centre + edge - pose.position, cone.axis);
        angle = std::min(angle, std::abs(angle_of(seen)));
        if (std::abs(angle_of(seen)) <= cone.half_angle) range = std::min(range, norm(seen));
      }
    }
    const auto contact = cut_by_cone(cone, centre, {2.25, 0.9});
    REQUIRE(contact.has_value() == std::isfinite(range));
    if (!contact) continue;
    REQUIRE(contact->range == within(0.004, range));
    REQUIRE(contact->angle == within(0.003, angle));
    ++contacts;
  }
  CHECK(contacts > 100);
}

TEST_CASE("the beam density integrates to one") {
  const BeamModel beam;
  for (const std::optional<double> expected : {std::optional<double>(), {0.1}, {2.0}, {4.95}, {7.0}}) {
    double total = beam.likelihood({}, expected, 5);
    for (int i = 0; i < 50000; ++i) total += 1e-4 * beam.likelihood((i + 0.5) * 1e-4, expected, 5);
    CHECK(total == within(1e-5, 1));
  }
}

TEST_CASE("reliability is a product of trapezoids") {
  const Cone cone({}, 1.2);
  CHECK(BeamModel().reliability({{}, 1, 0.1}, cone, 5) == 1);
  CHECK(BeamModel().reliability({{}, 3.75, 0.45}, cone, 5) == within(1e-12, 0.25));
  CHECK(BeamModel().reliability({{}, 1, 0.6}, cone, 5) == 0);
}

}  // namespace
}  // namespace trackbench::test
