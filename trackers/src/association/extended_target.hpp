#pragma once

#include "association/claims.hpp"
#include "association/clutter_map.hpp"
#include "association/target.hpp"
#include "filters/imm.hpp"

namespace trackbench::trackers {

inline constexpr double missed_after =
    1.5;                                   ///< Unseen for this many periods, an object has been missed once.
inline constexpr double parked_speed = 1;  ///< What is slower covers its own earlier returns, m/s.
/// For asking a scan whether an object is absent: how near to its place beams must pass, and how far beyond
/// it, m.
inline constexpr double look_tolerance = 0.1, look_margin = 0.2;
inline constexpr double inner_share = 0.4;  ///< Of a size: this far from the centre is still well inside.

/// An object with an outline, under an IMM filter.
struct ExtendedTarget : Target<Imm> {
  ExtendedTarget(Time now, const Estimate& first, const Body& outline, const ImmOptions& models,
                 const LifecycleOptions& lifecycle);
  /// From the returns that start it.
  static ExtendedTarget from(const PlanarScan& scan, const Segment& segment, Body outline,
                             const ImmOptions& models, const LifecycleOptions& lifecycle);

  /// Call before each prediction.
  void prepare(Time now);
  [[nodiscard]] Claimant claimant(Time now, double period) const;
  /// Corrects it by its returns, and marks them as moving if it is confirmed.
  void take(const Claim& claim, const Estimate& predicted, PlanarScan& scan, double period);
  /// Call before take(), to ask more of a candidate where others have come to nothing.
  void doubt(const Claim& claim, ClutterMap& clutter, Time now, double period);
  /// Call after each measurement.
  void settle(Time now, double period);
  /// Notes it as clutter if it is a candidate that has just come to nothing.
  void note_failure(ClutterMap& clutter, Time now, double period, double slowest_period) const;

  Body body;
  Vec2 steady_velocity;
  Vec2 birthplace;
  int most_returns = 0;
  bool straightened = false;
  double surprise = 0;  ///< Of the latest fix; above 1 if no motion can explain it.
  int outliers = 0;     ///< Such fixes in a row.
};

/// Of two targets on one object, the one that is in touch with it survives, and is given the other to inherit
/// from.
template <class Object, class Inherit>
void merge_duplicates(std::vector<Object>& objects, Time time, double period, Inherit inherit) {
  std::vector<Claimant> claimants;
  claimants.reserve(objects.size());
  for (const Object& object : objects) claimants.push_back(object.claimant(time, period));
  std::vector<bool> gone(objects.size());
  for (std::size_t a = 0; a < objects.size(); ++a) {
    for (std::size_t b = a + 1; b < objects.size() && !gone[a]; ++b) {
      if (gone[b] || !(same_object(claimants[a], claimants[b]) || same_object(claimants[b], claimants[a])))
        continue;
      const auto rank = [](const Claimant& c) {
        return std::tuple(c.confirmed, !c.coasting, c.body->is_box());
      };
      const bool first_stays = rank(claimants[a]) >= rank(claimants[b]);
      inherit(objects[first_stays ? a : b], objects[first_stays ? b : a]);
      gone[first_stays ? b : a] = true;
    }
  }
  std::erase_if(objects, [&](const Object& object) { return gone[&object - objects.data()]; });
}

}  // namespace trackbench::trackers
