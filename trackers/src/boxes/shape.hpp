#pragma once

#include <array>

#include "boxes/reader.hpp"

namespace trackbench::trackers {

/// What the boxes of one object say of its size, heading, height and class. Surer boxes count for more.
class BoxShape {
 public:
  void add(const SeenBox& seen);
  /// Where the centre is if the box's near sides are right and this size is too.
  [[nodiscard]] Vec2 centre_of(const SeenBox& seen) const;
  /// The log-likelihood of a box's class and heading, beside those of a box that fits them best.
  [[nodiscard]] double log_fit(const SeenBox& seen) const;
  [[nodiscard]] ObjectClass object_class() const { return class_; }
  /// Fills in yaw, size, z and class, as far as boxes have given them.
  void describe(Track& track) const;

 private:
  struct Mean {
    std::optional<double> value;
    double weight = 0;

    /// `kept` is the share of the earlier weight that still counts.
    void add(std::optional<double> sample, double sample_weight, double kept);
  };

  Mean length_, width_, height_, z_, yaw_;
  double forward_ = 0;  ///< The votes for `yaw_` against its opposite.
  std::array<double, static_cast<int>(ObjectClass::other) + 1> votes_{};
  ObjectClass class_ = ObjectClass::unknown;
};

}  // namespace trackbench::trackers
