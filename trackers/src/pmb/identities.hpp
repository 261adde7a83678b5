#pragma once

#include "pmb/bernoulli.hpp"
#include "pmb/options.hpp"

namespace trackbench::trackers {

/// Gives out ids, and remembers those of objects that have left the filter.
class Identities {
 public:
  explicit Identities(const PmbOptions& options)
      : confirm_existence_(options.confirm_existence),
        min_existence_(options.min_existence),
        memory_(options.memory) {}

  /// Call with each object that leaves the filter.
  void keep(const Bernoulli& object);
  /// Gives new objects their ids: that of a lost or hidden one if they fit it, which needs less proof.
  void name(std::vector<Bernoulli>& objects, Time time);

  /// For objects that are named elsewhere.
  std::int64_t& last_id() { return last_id_; }

 private:
  struct Lost {
    LastSeen last;
    Lifecycle life;
    Body body;
    double presence;
  };

  double confirm_existence_, min_existence_, memory_;
  std::vector<Lost> lost_;
  std::int64_t last_id_ = 0;
};

}  // namespace trackbench::trackers
