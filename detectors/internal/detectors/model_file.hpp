#pragma once

#include <variant>

#include "detectors/camera.hpp"
#include "detectors/laser.hpp"

namespace trackbench::detectors {

using AnyModel = std::variant<LaserModel, CameraModel>;

std::string encode_model(const AnyModel& model);
/// Whether the bytes start as a model of any version does.
bool is_model(std::string_view bytes);
/// Throws InputError, naming `file`, for anything but a whole model of a version that we know.
AnyModel decode_model(std::string_view bytes, const std::string& file);

/// A file, or the bundled "laser" or "camera".
AnyModel load_model(const std::string& name);
/// These also refuse a model of the other kind.
LaserModel load_laser_model(const std::string& name);
CameraModel load_camera_model(const std::string& name);

}  // namespace trackbench::detectors
