#pragma once

#include <box2d/box2d.h>

#include "core/random.hpp"
#include "sim/scenario.hpp"

namespace trackbench::test {

/// Random obstacles around the origin, both as a scenario and as a plain Box2D world.
class BoxField : private b2RayCastCallback {
 public:
  struct Hit {
    float range;
    float incidence;
  };

  /// Every `discs_every`-th obstacle is a disc; 0 for boxes only.
  BoxField(int count, std::uint64_t seed, int discs_every = 0) {
    RandomStream random(seed, "field");
    const b2BodyDef fixed;
    b2Body& body = *world_.CreateBody(&fixed);
    while (std::ssize(scenario.obstacles) < count) {
      const Vec2 centre{random.uniform(-80, 80), random.uniform(-80, 80)};
      if (norm(centre) < 5) continue;
      const b2Vec2 place(static_cast<float>(centre.x), static_cast<float>(centre.y));
      const Vec2 half{random.uniform(0.25, 2.5), random.uniform(0.25, 1)};
      const double yaw = random.uniform(-pi, pi);
      if (discs_every > 0 && scenario.obstacles.size() % discs_every == 0) {
        b2CircleShape circle;
        circle.m_p = place;
        circle.m_radius = static_cast<float>(half.x);
        body.CreateFixture(&circle, 0);
        scenario.obstacles.push_back({.centre = centre, .radius = half.x});
      } else {
        b2PolygonShape box;
        box.SetAsBox(static_cast<float>(half.x), static_cast<float>(half.y), place, static_cast<float>(yaw));
        body.CreateFixture(&box, 0);
        scenario.obstacles.push_back({centre, unit_vector(yaw), half});
      }
    }
  }

  /// The nearest hit of b2World::RayCast from the origin, or the full 80 m.
  Hit ray_cast(Vec2 direction) {
    direction_ = {static_cast<float>(direction.x), static_cast<float>(direction.y)};
    hit_ = {80, 1};
    world_.RayCast(this, {0, 0}, 80 * direction_);
    return hit_;
  }

  sim::Scenario scenario;

 private:
  float ReportFixture(b2Fixture* /*fixture*/, const b2Vec2& /*point*/, const b2Vec2& normal,
                      float share) override {
    hit_ = {80 * share, -b2Dot(normal, direction_)};
    return share;
  }

  b2World world_{{0, 0}};
  b2Vec2 direction_{};
  Hit hit_{};
};

}  // namespace trackbench::test
