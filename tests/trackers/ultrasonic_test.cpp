#include "tracked.hpp"
#include "ultrasonic/beam_model.hpp"
#include "ultrasonic/roadside.hpp"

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
  const BeamModel beam{.reliable_range = 2.5};
  CHECK(beam.reliability({{}, 1, 0.1}, cone, 5) == 1);
  CHECK(beam.reliability({{}, 3.75, 0.45}, cone, 5) == within(1e-12, 0.25));
  CHECK(beam.reliability({{}, 1, 0.6}, cone, 5) == 0);
}

/// A front and a rear sensor, 4 m apart, that read what lies straight beside them.
struct Drive {
  static constexpr double period = 0.03;
  double speed = 20;

  /// `surface(place, time)` is the range at a place along the road. Counts the echoes left to the filter.
  template <class Surface>
  [[nodiscard]] int kept(double duration, Surface surface) const {
    Roadside roadside(period);
    int count = 0;
    for (int cycle = 0; cycle * period < duration; ++cycle) {
      const double time = cycle * period, dt = cycle > 0 ? period : 0;
      std::vector<Echo> echoes;
      for (const double x : {2.0, -2.0})
        echoes.push_back({{{{x, 1}, pi / 2}, 1}, {x, 1}, 5, surface(speed * time + x, time), x > 0 ? 0 : 1});
      roadside.subtract(echoes, dt, {{speed * dt, 0}, 0}, std::nullopt);
      for (const Echo& echo : echoes) count += echo.range ? 1 : 0;
    }
    return count;
  }
};

/// The range to the flank of a car with its centre at `centre`, or else to what is behind it.
std::optional<double> car_at(double centre, double place, std::optional<double> behind = {}) {
  return std::abs(place - centre) < 2.2 ? 1.5 : behind;
}

TEST_CASE("the roadside may have any number of distances, and may slant") {
  const auto steps = [](double place, double) { return 1 + 0.9 * (static_cast<int>(place / 7 + 1) * 3 % 4); };
  const auto slant = [](double place, double) { return std::max(1.0, 4.9 - 0.1 * place); };
  for (const double speed : {0.0, 3.0, 20.0, 40.0}) {
    CAPTURE(speed);
    CHECK(Drive{speed}.kept(8, steps) == 0);
    CHECK(Drive{speed}.kept(8, slant) == 0);
  }
}

TEST_CASE("parked and oncoming cars are roadside, and one that travels with the host is not") {
  const auto kept = [](double start, double speed) {
    return Drive().kept(2,
                        [=](double place, double time) { return car_at(start + speed * time, place, 3.5); });
  };
  CHECK(kept(20, 0) == 0);
  CHECK(kept(40, -20) == 0);
  CHECK(kept(-7, 23) > 20);
  CHECK(kept(7, 17) > 20);
}

TEST_CASE("a host at rest keeps a parked car for roadside, and forgets one that has left") {
  CHECK(Drive{0}.kept(20, [](double place, double) { return car_at(-3, place); }) == 0);
  const auto leaves_and_another_comes = [](double place, double time) {
    return time < 2 ? car_at(-3, place) : car_at(5 * time - 30, place);
  };
  CHECK(Drive{0}.kept(6, leaves_and_another_comes) > 20);
}

}  // namespace
}  // namespace trackbench::test
