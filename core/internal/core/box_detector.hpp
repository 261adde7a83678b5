#pragma once

#include <algorithm>
#include <cmath>

#include "trackbench/core/options.hpp"

namespace trackbench {

/// How a detector of boxes errs. The simulator draws from it, and `calibrate` fits it.
struct BoxDetectorOptions {
  double fov_deg = 360, max_range = 80;
  double near_score = 9, score_per_metre = 0.13, hidden_loss = 3, small_loss = 4, score_sigma = 1.5,
         min_score = -2.2, max_score = 8.5;
  double position_sigma = 0.3, size_sigma = 0.08, yaw_sigma_deg = 8, sharpening = 0.25;
  double persistence = 0.5, flips = 0.15, confusion = 0.02;
  double false_rate = 25, false_life = 0.4, false_score = 1.2, false_small = 0.25;

  void describe(OptionVisitor& option) {
    option("fov_deg", fov_deg, between(1, 360), "Horizontal field of view.");
    option("max_range", max_range, positive_up_to(2000), "m");
    option("near_score", near_score, between(-100, 100),
           "The logit of a vehicle in plain view, if it were at no distance.");
    option("score_per_metre", score_per_metre, between(-10, 10), "What the logit loses with range.");
    option("hidden_loss", hidden_loss, between(-100, 100), "What it loses if all of the object is hidden.");
    option("small_loss", small_loss, between(-100, 100), "What it loses for something under 2.5 m long.");
    option("score_sigma", score_sigma, between(0, 100), "Its deviation.");
    option("min_score", min_score, between(-100, 100),
           "Boxes below this are not given: they are the misses.");
    option("max_score", max_score, between(-100, 100), "No logit is higher.");
    option("position_sigma", position_sigma, between(0, 100),
           "Of a vehicle's box whose logit is 0, m. A small one's is half of it, and so is z's.");
    option("size_sigma", size_sigma, between(0, 1), "The same of each size, as a share.");
    option("yaw_sigma_deg", yaw_sigma_deg, between(0, 90), "The same of the heading.");
    option("sharpening", sharpening, between(0, 2), "Errors and flips shrink by exp(-sharpening * logit).");
    option("persistence", persistence, between(0, 100), "How long errors of place, size and score last, s.");
    option("flips", flips, fraction, "The share of headings that are wrong by half a turn, at a logit of 0.");
    option("confusion", confusion, fraction, "The share of boxes that get a neighbouring class.");
    option("false_rate", false_rate, between(0, 1000), "New false boxes per second, even over the area.");
    option("false_life", false_life, between(0, 10), "How long one stays, s.");
    option("false_score", false_score, between(0, 100), "The mean of their logits above min_score.");
    option("false_small", false_small, fraction, "The share of them that are pedestrians.");
  }
};

inline constexpr double small_box_length = 2.5;  // m

/// What stands for certainty among scores that span this range: 1 or 100, or 0 if they are no probabilities.
inline double certainty_of(double lowest, double highest) {
  constexpr double percent = 100, widest_logits = 30;
  return lowest < 0 || highest > percent    ? 0
         : highest <= 1                     ? 1
         : highest - lowest > widest_logits ? percent
                                            : 0;
}

/// A score of a detector whose scores span this range.
inline double as_logit(double score, double lowest, double highest) {
  constexpr double surest = 0.9999;  // Files give probabilities to about four digits.
  const double certainty = certainty_of(lowest, highest);
  if (certainty == 0) return score;
  const double probability = std::clamp(score / certainty, 1 - surest, surest);
  return std::log(probability / (1 - probability));
}

}  // namespace trackbench
