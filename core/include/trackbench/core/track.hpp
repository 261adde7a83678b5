#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "trackbench/core/pose2.hpp"
#include "trackbench/core/time.hpp"

namespace trackbench {

enum class ObjectClass : std::uint8_t {
  unknown,
  car,
  van,
  truck,
  motorcycle,
  bicycle,
  pedestrian,
  bus,
  forklift,
  robot,
  trolley,
  wheelchair,
  scooter,
  other
};

std::string_view to_string(ObjectClass object_class);

/// What tracks and truth have in common: one object at one instant, in the world frame.
struct ObjectState {
  std::int64_t id = 0;
  Vec2 position;  ///< Centre of the footprint.
  std::optional<Vec2> velocity;
  std::optional<double> yaw;
  std::optional<double> length;
  std::optional<double> width;
  ObjectClass object_class = ObjectClass::unknown;
};

/// A tracker's estimate.
struct Track : ObjectState {
  std::optional<double> score;  ///< Higher is more confident.
  std::optional<Covariance2> position_covariance;
  std::string state;  ///< A word or two of the tracker's own, such as its model. It is shown, never scored.
  std::optional<double> z;  ///< Of the centre: the detections' own, plus their sensor's height, m.
  std::optional<double> height;
};

/// Why a row of the truth is not scored.
enum class WhyIgnored : std::uint8_t {
  unstated,
  standing,     ///< It has not moved yet.
  outside,      ///< Of the scoring range or region.
  out_of_view,  ///< No beam points at it.
  hidden,
  few_rays,  ///< In plain view, but too small or too far.
};

/// Ground truth. Only metrics and reports see it.
struct Truth : ObjectState {
  std::optional<double> range;  ///< From the nearest sensor, m.
  std::optional<int> hits;      ///< Returns on the object.
  bool ignore = false;          ///< Neither a miss, nor is a track paired with it false.
  bool hidden = false;  ///< Something blocks the view. Being far, small or out of the field is not this.
  WhyIgnored why_ignored = WhyIgnored::unstated;
  std::optional<double> z;  ///< Of the centre, m.
  std::optional<double> height;
};

/// For each side of the host, whether there is a vehicle in the blind spot.
struct BlindSpots {
  bool left = false;
  bool right = false;
};

/// The tracks, or the truth, at one instant. No id appears twice.
template <class Object>
struct Frame {
  Time time{};
  std::vector<Object> objects;
};

/// Frames in order of time.
template <class Object>
using Timeline = std::vector<Frame<Object>>;

}  // namespace trackbench
