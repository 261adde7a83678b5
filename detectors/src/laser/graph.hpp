#pragma once

#include "detectors/laser.hpp"

namespace trackbench::detectors {

struct Edge {
  int from = 0;
  int to = 0;
  float length = 0;
  float share = 1;  ///< Scales its potential.
};

/// A scan's returns without the ground, layer by layer and counter-clockwise, and which are neighbours.
struct ScanGraph {
  ScanGraph(const LidarScan& scan, const SensorInfo& info, Vec2 tilt);

  struct Return {
    Vec2 position;  ///< In the sensor's frame, seen from above.
    double range = 0;
    int beam = 0;
    int layer = 0;
  };
  std::vector<Return> returns;
  /// Jump-distance neighbourhoods: each is the returns from one start to the next. The last is the end.
  std::vector<int> starts;
  /// Along each layer, and from each layer to the next. Later returns come later.
  std::vector<Edge> edges;
  double step = 0;  ///< Between beams.
};

}  // namespace trackbench::detectors
