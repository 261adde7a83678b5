#pragma once

#include <box2d/box2d.h>

#include <vector>

#include "motion/mover.hpp"

namespace trackbench::sim {

/// The Box2D world: a broad phase over everything, and contacts for the actors that react.
/// Box2D is single precision, so it only ever holds a copy of the state, relative to a nearby anchor.
class Physics {
 public:
  explicit Physics(const Scenario& scenario);

  void add(int actor, const Motion& motion);
  void remove(int actor);

  /// Call propose() for every actor, then step(), then resolve() for every actor.
  void propose(int actor, const Motion& now, const Motion& next);
  void step();
  /// Changes `next` if the actor touched something on the way.
  void resolve(int actor, const Motion& now, Motion& next) const;

  /// Calls `visit` with an obstacle's index, or with -1 - index for an actor.
  template <class Visit>
  void query(Vec2 low, Vec2 high, Visit visit) const {
    struct Callback {
      bool QueryCallback(int proxy) {
        const auto* fixture_proxy = static_cast<const b2FixtureProxy*>(broad_phase.GetUserData(proxy));
        visit(static_cast<int>(fixture_proxy->fixture->GetUserData().pointer));
        return true;
      }
      const b2BroadPhase& broad_phase;
      Visit& visit;
    };
    Callback callback{world_.GetContactManager().m_broadPhase, visit};
    callback.broad_phase.Query(&callback,
                               {local(low - Vec2{slack_, slack_}), local(high + Vec2{slack_, slack_})});
  }

 private:
  [[nodiscard]] b2Vec2 local(Vec2 point) const {
    return {static_cast<float>(point.x - anchor_.x), static_cast<float>(point.y - anchor_.y)};
  }

  /// Where nobody reacts, Box2D is only the broad phase, and may lag if queries allow for that.
  [[nodiscard]] bool is_stepping() const { return has_contacts_ || steps_ % 10 == 0; }

  const Scenario& scenario_;
  bool has_contacts_ = false;
  std::int64_t steps_ = 0;
  double drift_ = 0,
         slack_ = 0;  ///< The furthest that any actor has moved in this step, and since Box2D's last.
  Vec2 anchor_;
  b2World world_{{0, 0}};
  std::vector<b2Body*> bodies_;
};

}  // namespace trackbench::sim
