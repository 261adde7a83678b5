#pragma once

#include <span>
#include <string>
#include <vector>

#include "core/node.hpp"

namespace trackbench {

/// A detection that has been judged.
struct Judged {
  double score = 0;
  bool right = false;
};

/// Precision against recall, for one method and one class.
struct Curve {
  struct Point {
    double score, precision, recall;
    double findings;  ///< With at least this score.
  };

  std::string method, object_class;
  int objects = 0;
  std::vector<Point> points;  ///< One per distinct score, from the highest.
};

/// The points of a curve. There must be objects.
std::vector<Curve::Point> sweep_scores(std::span<const Judged> findings, int objects);

std::string curves_csv(std::span<const Curve> curves);
/// Of six curves at most.
std::string curves_svg(std::span<const Curve> curves);
/// One table per curve: its method, class, objects, equal error rate and average precision.
Node curves_summary(std::span<const Curve> curves);

}  // namespace trackbench
