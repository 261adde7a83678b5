#pragma once

#include <memory>

#include "fusion/interface.hpp"
#include "perception/motion_evidence.hpp"
#include "trackbench/core/rig.hpp"

namespace trackbench::trackers::fusion {

struct ModuleOptions {
  Vec2 box;  ///< The box model's length and width.
  double box_range = 50;
  double min_height = 0.5;
  bool skip_background = true;
  MotionEvidenceOptions motion;

  void describe(OptionVisitor& option) {
    option("box_range", box_range, positive,
           "Beyond this, a scanner cannot tell yaw and proposes points, m.");
    option("min_height", min_height, non_negative, "A 3-D lidar drops features that rise less than this, m.");
    option(
        "skip_background", skip_background,
        "Addition: scanners start hypotheses only on features that show motion, and say when one does not.");
    option.group("motion", motion);
  }
};

/// Points with Doppler speed. It also serves a point detector, which has none.
std::unique_ptr<SensorModule> make_radar_module(const SensorInfo& info, const ModuleOptions& options);
/// A few wide beams, which give points and no shape.
std::unique_ptr<SensorModule> make_fixed_beam_module(const SensorInfo& info, const ModuleOptions& options);
/// Edge targets from a planar or four-layer scanner.
std::unique_ptr<SensorModule> make_scanner_module(const SensorInfo& info, const ModuleOptions& options);
/// Edge targets that are validated by their height.
std::unique_ptr<SensorModule> make_3d_lidar_module(const SensorInfo& info, const ModuleOptions& options);

/// Where a sensor saw something.
struct Sighting {
  Vec2 position;
  Covariance2 covariance;
  double radius = 0;  ///< Of the feature.
  bool background = false;
};

/// For each sighting, the index of its prediction; -1 for none; -2 if it is a further part of a vehicle that
/// another sighting already stands for.
std::vector<int> associate(std::span<const Sighting> sightings, std::span<const Forecast> predictions,
                           Vec2 box);

/// A position observation. On a box, a point somewhere on the surface gets very little weight.
std::vector<Measured> observe_point(const Sighting& sighting, const Forecast& prediction, Vec2 box);

}  // namespace trackbench::trackers::fusion
