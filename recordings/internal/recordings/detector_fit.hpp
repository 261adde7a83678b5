#pragma once

#include "core/box_detector.hpp"
#include "recordings/kitti.hpp"

namespace trackbench::recordings {

/// Measures how a detector errs, from its boxes and the labels.
class DetectorFit {
 public:
  /// It must have labels.
  void add(const KittiSequence& sequence);
  /// None if too few labels have a box.
  [[nodiscard]] std::optional<BoxDetectorOptions> result() const;

 private:
  /// A label in one frame.
  struct Chance {
    std::array<double, 4>
        causes{};  ///< Of its score: 1, and the negatives of range, hidden share and smallness.
    std::optional<double> score;  ///< If it got a box. The rest is of that box.
    Vec2 offset;                  ///< Doubled for a small one.
    double size_error = 0, yaw_error = 0;
    bool flipped = false, confused = false;
    std::optional<Vec2> earlier_offset;
  };

  void add_frame(const KittiSequence& sequence, std::size_t frame,
                 const std::vector<const KittiRow*>& labels);
  [[nodiscard]] double logit(double score) const { return as_logit(score, lowest_, highest_); }
  void fit_scores(BoxDetectorOptions& found) const;
  void fit_errors(BoxDetectorOptions& found) const;

  std::vector<Chance> chances_;
  std::vector<double> false_scores_;
  std::map<std::int64_t, Vec2> offsets_;  ///< Of the last frame, by label.
  std::vector<Vec2> false_places_;        ///< Likewise, in the world.
  double lowest_ = INFINITY, highest_ = -INFINITY, furthest_ = 0, field_of_view_ = 0;
  double frames_ = 0, false_births_ = 0, false_small_ = 0;
};

}  // namespace trackbench::recordings
