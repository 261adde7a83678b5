#pragma once

#include <map>

#include "perception/planar_scan.hpp"

namespace trackbench::trackers {

/// Gou's occupancy grid for a fixed scanner. A cell gains one for each scan that has a return in it, and
/// loses one for each that sees through it.
class GridBackground {
 public:
  GridBackground(double cell_size, int static_after) : cell_size_(cell_size), static_after_(static_after) {}

  [[nodiscard]] bool is_static(const PlanarScan& scan, Vec2 place) const;
  /// Returns marked as moving are left out.
  void learn(const PlanarScan& scan);
  [[nodiscard]] int static_cells() const;

 private:
  using Key = std::pair<std::int64_t, std::int64_t>;
  struct Cell {
    int count = 0;
    int last_scan = 0;
    Vec2 last_return;
  };

  /// Cells count from the scanner, so that they do not depend on the world's origin.
  [[nodiscard]] Key key_of(const PlanarScan& scan, Vec2 place) const;

  double cell_size_;
  int static_after_;
  int scans_ = 0;
  std::map<Key, Cell> cells_;
};

}  // namespace trackbench::trackers
