#pragma once

#include "cameras/lens.hpp"
#include "recordings/survey.hpp"

namespace trackbench::recordings {

/// The lens of a stream of images, by the CameraInfo in the nearest namespace around it, or else the only one
/// of its frame. As in ROS, the topic's name tells whether the images are rectified. Throws Malformed.
Lens find_lens(const Survey& survey, const Stream& images, const Feed& feed);

}  // namespace trackbench::recordings
