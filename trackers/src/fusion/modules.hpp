#pragma once

#include <memory>

#include "fusion/interface.hpp"
#include "perception/front_end.hpp"
#include "trackbench/core/rig.hpp"

namespace trackbench::trackers::fusion {

struct ModuleOptions {
  Vec2 box;  ///< The box model's length and width, without an outline.
  double box_range = 50;
  double min_height = 0.5;
  bool skip_background = true;
  bool footprint = true;
  bool use_map = true;
  MotionEvidenceOptions motion;

  void describe(OptionVisitor& option) {
    option("box_range", box_range, positive,
           "Beyond this, a scanner cannot tell yaw and proposes points, m.");
    option("min_height", min_height, non_negative, "A 3-D lidar drops features that rise less than this, m.");
    option(
        "skip_background", skip_background,
        "Addition: scanners start hypotheses only on features that show motion, and say when one does not.");
    option("footprint", footprint,
           "Addition: scanners learn each object's outline, and confirm movement by the trail that it "
           "leaves. It needs skip_background.");
    option("use_map", use_map,
           "Addition: keep a map of the scenery, and refine the carrier's pose by it. It needs "
           "skip_background.");
    option.group("motion", motion);
  }

  [[nodiscard]] bool keeps_outlines() const { return footprint && skip_background; }
};

/// What every module is made from. The front end outlives it, and places measurements in the layer's frame.
struct ModuleSetup {
  SensorInfo info;
  ModuleOptions options;
  FrontEnd* front_end;
};

/// Points with Doppler speed. It also serves a point detector, which has none.
std::unique_ptr<SensorModule> make_radar_module(const ModuleSetup& setup);
/// A few wide beams, which give points and no shape.
std::unique_ptr<SensorModule> make_fixed_beam_module(const ModuleSetup& setup);
/// Edge targets from a scanner, read as boxes of one size.
std::unique_ptr<SensorModule> make_edge_module(const ModuleSetup& setup);
/// Our addition in its place: a scanner's returns, fitted to each object's own outline.
std::unique_ptr<SensorModule> make_outline_module(const ModuleSetup& setup);

inline bool is_3d(const SensorInfo& lidar) {
  constexpr std::size_t most_flat_layers = 8;
  return lidar.elevations.size() > most_flat_layers;
}

/// Kerbs, verges and low bushes give edges too, but a 3-D lidar sees that they do not rise as a road user
/// does. Every other scanner's segments pass.
bool rises_enough(const ModuleSetup& setup, const Measurement& measurement, const PlanarScan& planar,
                  const Segment& segment);

/// Where a sensor saw something.
struct Sighting {
  Vec2 position;
  Covariance2 covariance;
  double radius = 0;  ///< Of the feature.
  bool background = false;
};

/// For each sighting, the index of its prediction; -1 for none; -2 if it is a further part of a vehicle that
/// another sighting already stands for.
std::vector<int> associate(std::span<const Sighting> sightings, std::span<const Forecast> predictions);

/// A position observation. On a box, a point somewhere on the surface gets very little weight.
std::vector<Measured> observe_point(const Sighting& sighting, const Forecast& prediction);

}  // namespace trackbench::trackers::fusion
