#include "world/physics.hpp"

#include <algorithm>
#include <utility>

namespace trackbench::sim {
namespace {

constexpr float headroom = 2.5F;  // Nothing collides with a part that starts higher, m.

b2Vec2 to_float(Vec2 v) { return {static_cast<float>(v.x), static_cast<float>(v.y)}; }

Vec2 choose_anchor(const Scenario& scenario) {
  if (scenario.actors.empty()) return scenario.obstacles.empty() ? Vec2{} : scenario.obstacles.front().centre;
  const Actor& first = scenario.actors.front();
  return first.route ? first.route->at(0).position : first.waypoints.front().position;
}

void attach(b2Body& body, const Part& part, b2Vec2 centre, int label) {
  b2CircleShape circle;
  circle.m_p = centre;
  circle.m_radius = static_cast<float>(part.radius);
  b2PolygonShape box;
  box.SetAsBox(std::max(static_cast<float>(part.half.x + part.radius), b2_linearSlop),
               std::max(static_cast<float>(part.half.y + part.radius), b2_linearSlop), centre,
               static_cast<float>(angle_of(part.axis)));
  b2FixtureDef fixture;
  fixture.shape = part.half == Vec2{} ? static_cast<b2Shape*>(&circle) : &box;
  fixture.density = body.GetType() == b2_dynamicBody ? 200 : 0;
  fixture.friction = 0;
  fixture.isSensor = part.bottom > headroom;
  fixture.userData.pointer = static_cast<uintptr_t>(label);
  body.CreateFixture(&fixture);
}

}  // namespace

Physics::Physics(const Scenario& scenario)
    : scenario_(scenario), anchor_(choose_anchor(scenario)), bodies_(scenario.actors.size()) {
  has_contacts_ = std::any_of(scenario.actors.begin(), scenario.actors.end(),
                              [](const Actor& actor) { return actor.reacts; });
  world_.SetContinuousPhysics(false);
  world_.SetAllowSleeping(false);
  const b2BodyDef fixed;
  b2Body& ground = *world_.CreateBody(&fixed);
  for (int i = 0; i < std::ssize(scenario.obstacles); ++i) {
    attach(ground, scenario.obstacles[i], local(scenario.obstacles[i].centre), i);
  }
}

void Physics::add(int actor, const Motion& motion) {
  const Actor& spec = scenario_.actors[actor];
  b2BodyDef definition;
  // Robots and forklifts keep to their paths, and are not pushed off them.
  definition.type = spec.reacts && spec.drive() < Drive::spins ? b2_dynamicBody : b2_kinematicBody;
  definition.position = local(motion.pose.position);
  definition.angle = static_cast<float>(motion.pose.yaw);
  definition.fixedRotation = true;
  bodies_[actor] = world_.CreateBody(&definition);
  attach(*bodies_[actor], spec.footprint(), {0, 0}, -1 - actor);
}

void Physics::remove(int actor) { world_.DestroyBody(bodies_[actor]); }

void Physics::propose(int actor, const Motion& now, const Motion& next) {
  if (!is_stepping()) {
    drift_ = std::max(
        drift_, norm(next.pose.position - now.pose.position) +
                    scenario_.actors[actor].length * std::abs(wrap_angle(next.pose.yaw - now.pose.yaw)));
    return;
  }
  bodies_[actor]->SetTransform(local(now.pose.position), static_cast<float>(next.pose.yaw));
  bodies_[actor]->SetLinearVelocity(to_float((next.pose.position - now.pose.position) / step_seconds));
}

void Physics::step() {
  slack_ = is_stepping() ? 0 : slack_ + std::exchange(drift_, 0);
  if (is_stepping()) world_.Step(static_cast<float>(step_seconds), 6, 3);
  ++steps_;
}

void Physics::resolve(int actor, const Motion& now, Motion& next) const {
  const b2Body& body = *bodies_[actor];
  if (body.GetType() != b2_dynamicBody) return;
  for (const b2ContactEdge* edge = body.GetContactList(); edge != nullptr; edge = edge->next) {
    if (!edge->contact->IsTouching()) continue;
    const b2Vec2 moved = body.GetPosition() - local(now.pose.position);
    next.pose.position = now.pose.position + Vec2{moved.x, moved.y};
    next.velocity = {body.GetLinearVelocity().x, body.GetLinearVelocity().y};
    return;
  }
}

}  // namespace trackbench::sim
