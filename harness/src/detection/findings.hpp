#pragma once

#include "recordings/samples.hpp"

namespace trackbench::harness {

using recordings::Sample;
using recordings::Shot;

/// The models of a `detect` command, and how they are used and judged.
struct Detectors {
  std::optional<detectors::LaserModel> laser;
  std::optional<detectors::CameraModel> camera;
  detectors::LaserOptions laser_options;
  detectors::CameraOptions camera_options;
  detectors::FusionOptions fusion_options;
  std::vector<double> heights;      ///< Empty, or the least and the most to search for, pixels.
  std::vector<double> bearing_deg;  ///< Empty, or the sector of a scan that counts.
  double range = 15;                ///< Of the objects and detections of a scan that count, m.

  void describe(OptionVisitor& option) {
    option.group("laser", laser_options);
    option.group("camera", camera_options);
    option.group("fusion", fusion_options);
  }
};

enum class Method : std::uint8_t { laser, camera, fused };
enum class Judgement : std::uint8_t { unjudged, right, wrong, ignored };

inline std::string_view name_of(Method method) {
  return std::array{"laser", "camera", "fused"}.at(static_cast<int>(method));
}

struct Found {
  Method method = Method::laser;
  detectors::Kind kind = detectors::pedestrian;
  double score = 0;
  std::optional<detectors::Box> box;
  std::optional<Vec2> place;  ///< In the lidar's frame.
  Judgement judgement = Judgement::unjudged;
};

/// A labelled object.
struct Wanted {
  ObjectClass object_class = ObjectClass::unknown;
  bool ignore = false;
  std::optional<detectors::Box> box;
  std::optional<ObjectState> footprint;
};

/// One image, or one scan without any, with what is in it and what was found.
struct Sheet {
  const Sample* sample = nullptr;
  const Shot* shot = nullptr;
  std::vector<Wanted> objects;
  std::vector<Found> findings;
};

/// With both models, all three methods are judged on the same objects: those in plain view of the camera
/// and within range.
Sheet examine(const Detectors& models, const Sample& sample, const Shot* shot);

/// Strongest first, each finding takes one object: by a centroid within 0.5 m of its footprint, or else by an
/// overlap of 0.5. A finding on an ignored object, or on a class that we do not detect, counts neither way.
void judge(std::span<const Wanted> objects, std::span<Found> findings);

/// The image or the scan from above, with objects in white and findings in their judgement's colour.
Image draw(const Sheet& sheet, double range);

}  // namespace trackbench::harness
