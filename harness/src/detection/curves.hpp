#pragma once

#include "core/node.hpp"
#include "detection/findings.hpp"

namespace trackbench::harness {

/// Precision against recall, for each method and each class that has objects.
class Curves {
 public:
  explicit Curves(std::vector<Method> methods) : methods_(std::move(methods)) {}

  void add(const Sheet& sheet);

  [[nodiscard]] std::string csv() const;
  [[nodiscard]] std::string svg() const;
  /// One table per curve: its method, class, objects, equal error rate and average precision.
  [[nodiscard]] Node summary() const;

 private:
  struct Point {
    double score, precision, recall;
    double findings;  ///< With at least this score.
  };
  struct Curve {
    std::string method, object_class;
    int objects = 0;
    std::vector<Point> points;  ///< One per distinct score, from the highest.
  };

  [[nodiscard]] std::vector<Curve> curves() const;

  std::vector<Method> methods_;
  detectors::ByKind<int> objects_{};
  std::vector<Found> findings_;
};

}  // namespace trackbench::harness
