#pragma once

#include "perception/body.hpp"
#include "perception/segmentation.hpp"

namespace trackbench::trackers {

/// Whether an object's returns bear out its supposed motion and size. A ghost slides along a hedge or a wall
/// on returns that show neither.
class Credence {
 public:
  /// For each scan in which it is supposed to be moving.
  void weigh_motion(const Segment& returns, double period);
  /// Whether beams have now passed through its outline for so long that its size must be wrong.
  bool refutes_size(const Body& body, Vec2 centre, const PlanarScan& scan, double period);
  void inherit(const Credence& other) { best_support_ = std::max(best_support_, other.best_support_); }

  [[nodiscard]] bool is_doubtful(const Body& body) const;
  [[nodiscard]] bool is_background() const { return background_ > 0.5 && support_ < 0.2; }

 private:
  double support_ = 0;  ///< 1 if lately half of its returns or more have shown motion.
  double best_support_ = 0;
  double background_ = 0;  ///< The recent share of its returns.
  double hollow_ = 0;      ///< How long beams have passed through it, s.
};

}  // namespace trackbench::trackers
