#pragma once

#include <vector>

#include "trackbench/core/pose2.hpp"

namespace trackbench::recordings {

/// The parts of its own carrier that a lidar sees: what stays in place beside it while the world goes by.
class OwnBody {
 public:
  static constexpr double furthest = 3.5;  ///< m. No point beyond is ever asked about.

  OwnBody() = default;
  /// From the near points of scans that were taken on the move, in the lidar's level frame. What goes on
  /// beyond `reach` is a wall that it drives along.
  OwnBody(const std::vector<std::vector<Vec2>>& scans, double reach);

  [[nodiscard]] bool empty() const { return cells_.empty(); }
  [[nodiscard]] bool holds(Vec2 place) const;

 private:
  std::vector<bool> cells_;
};

}  // namespace trackbench::recordings
