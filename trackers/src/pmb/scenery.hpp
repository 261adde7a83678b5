#pragma once

#include <unordered_map>

#include "perception/segmentation.hpp"

namespace trackbench::trackers {

/// Remembers the two kinds of scenery that pass for motion: foliage, whose returns flicker, and long walls,
/// which answer only in patches that travel with the sensor.
class Scenery {
 public:
  /// Learns from a scan, and relabels as background its returns in foliage or along a wall's line.
  void relabel(PlanarScan& scan, std::vector<Segment>& segments);

 private:
  struct Cell {
    float ragged = 0, all = 0;  ///< Recent returns.
    Time seen{};
  };
  struct Wall {
    Vec2 centre, axis;
    double half_length = 0;
    Time seen{};
  };

  void mark_foliage(PlanarScan& scan);
  void learn_wall(const PlanarScan& scan, const Segment& segment);
  [[nodiscard]] bool lies_on_wall(const PlanarScan& scan, const Segment& segment) const;

  std::unordered_map<std::int64_t, Cell> cells_;
  std::vector<Wall> walls_;
  Time tidied_{};
};

}  // namespace trackbench::trackers
