#pragma once

#include <map>

#include "legs/people.hpp"

namespace trackbench::trackers {

/// Adds the people whose legs a low scanner can make out, but who show no motion, to the tracks of a filter.
/// Someone who passes from one kind of tracking to the other keeps their id.
class Bystanders {
 public:
  explicit Bystanders(double slowest_period) : people_({}, slowest_period) {}

  void update(const PlanarScan& scan, double period);
  /// `last_id` is the filter's counter.
  void add_to(std::vector<Track>& tracks, Time time, std::int64_t& last_id);

 private:
  struct Name {
    std::int64_t id = 0;
    Time used{};
    Vec2 place;     ///< Where a track was last reported.
    Time joined{};  ///< When a person was last on a track.
  };

  People people_;
  std::map<std::int64_t, Name> by_person_, by_track_;
};

}  // namespace trackbench::trackers
