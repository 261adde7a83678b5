#include "boxes/shape.hpp"

namespace trackbench::trackers {
namespace {

bool is_vehicle(ObjectClass object_class) {
  using enum ObjectClass;
  return object_class == car || object_class == van || object_class == truck || object_class == bus;
}

}  // namespace

void BoxShape::Mean::add(std::optional<double> sample, double sample_weight, double kept) {
  if (!sample) return;
  weight = kept * weight + sample_weight;
  value = std::lerp(value.value_or(*sample), *sample, sample_weight / weight);
}

void BoxShape::add(const SeenBox& seen) {
  // Per box. A size does not change, but a detector's errors persist; z follows the carrier's pitching.
  constexpr double size_kept = 0.95, z_kept = 0.2, yaw_kept = 0.4;
  const DetectedBox& box = seen.box;
  const double weight = 1 / (seen.sigma() * seen.sigma());
  length_.add(box.length, weight, size_kept);
  width_.add(box.width, weight, size_kept);
  height_.add(box.height, weight, size_kept);
  z_.add(box.z, weight, z_kept);
  if (box.yaw) {
    const double known = yaw_.value.value_or(*box.yaw);
    forward_ += std::cos(*box.yaw - known) > 0 ? weight : -weight;
    yaw_.add(known + std::remainder(*box.yaw - known, pi), weight, yaw_kept);
  }
  votes_.at(static_cast<int>(box.object_class)) += weight;
  class_ = static_cast<ObjectClass>(std::max_element(votes_.begin(), votes_.end()) - votes_.begin());
}

Vec2 BoxShape::centre_of(const SeenBox& seen) const {
  const DetectedBox& box = seen.box;
  if (!box.yaw || !box.length || !box.width || !length_.value || !width_.value) return seen.position;
  const Vec2 axis = unit_vector(*box.yaw), away = unrotate(direction_of(seen.sight), axis);
  constexpr double share = 0.7;  // The rest of an error of size lies on the near sides.
  return seen.position + share * rotate({away.x * (*length_.value - *box.length) / 2,
                                         away.y * (*width_.value - *box.width) / 2},
                                        axis);
}

double BoxShape::log_fit(const SeenBox& seen) const {
  constexpr double confused = -3, unlike = -9, crosswise = -2;
  const ObjectClass other = seen.box.object_class;
  const bool same = other == class_ || other == ObjectClass::unknown || class_ == ObjectClass::unknown;
  const double turned =
      seen.box.yaw && yaw_.value && is_vehicle(class_) ? std::sin(*seen.box.yaw - *yaw_.value) : 0;
  return (same                                      ? 0
          : is_vehicle(other) == is_vehicle(class_) ? confused
                                                    : unlike) +
         crosswise * turned * turned;
}

void BoxShape::describe(Track& track) const {
  if (yaw_.value) track.yaw = wrap_angle(*yaw_.value + (forward_ < 0 ? pi : 0));
  track.length = length_.value;
  track.width = width_.value;
  track.height = height_.value;
  track.z = z_.value;
  track.object_class = class_;
}

}  // namespace trackbench::trackers
