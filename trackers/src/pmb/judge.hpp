#pragma once

#include "pmb/judge_input.hpp"

namespace trackbench::trackers {

/// The learnt part of the model: two perceptrons, fitted on simulation alone by bench/measure/fit_judge.py.
class Judge {
 public:
  /// What a candidate may be, as weights in proportion to their probabilities.
  struct Nature {
    double ghost;     ///< Scenery, clutter, or nothing at all.
    double piece;     ///< Of a mover for which another candidate stands.
    double mover;     ///< It moves or once moved.
    double standing;  ///< A road user that has never moved.
  };
  struct Centre {
    Vec2 offset;  ///< From the filter's position.
    Covariance2 covariance;
  };

  /// `weights` replace the built-in ones of nature(), if there are any.
  explicit Judge(const std::vector<double>& weights) : weights_(weights.begin(), weights.end()) {}

  [[nodiscard]] Nature nature(const JudgeInput& input) const;
  [[nodiscard]] static Centre centre(const JudgeInput& input, const std::array<Vec2, 2>& axes);

 private:
  std::vector<float> weights_;
};

}  // namespace trackbench::trackers
