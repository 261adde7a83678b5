#include "perception/body.hpp"

#include <algorithm>
#include <array>
#include <utility>

namespace trackbench::trackers {
namespace {

constexpr double large_surface = 1.35;  // An unbroken surface this long is no walker, m.
constexpr double running_speed = 3.2;   // m/s
constexpr Vec2 largest_size{22, 3};

bool knows_direction(const Estimate& estimate) {
  return norm(estimate.velocity) > 0.5 && mahalanobis2(estimate.velocity, estimate.velocity_covariance) > 9;
}

}  // namespace

void Body::set_yaw(double yaw) {
  yaw_ = wrap_angle(yaw);
  axis_ = unit_vector(yaw_);
}

Vec2 Body::outside(Vec2 offset) const {
  const Vec2 local = unrotate(offset, axis_);
  if (!box_) return std::max(0.0, 1 - 0.15 / std::max(norm(local), 1e-9)) * local;
  return {std::max(0.0, std::abs(local.x) - size_.x / 2), std::max(0.0, std::abs(local.y) - size_.y / 2)};
}

void Body::inherit(const Body& other) {
  if (!other.box_ || !other.belief_ || !belief_) return;
  belief_->join(*other.belief_);
  top_speed_ = std::max(top_speed_, other.top_speed_);
  large_votes_ = std::max(large_votes_, other.large_votes_);
}

void Body::forget_size() {
  if (belief_) belief_ = SizeBelief();
  seen_ = whole_views_ = {};
}

bool Body::is_scenery() const { return box_ && seen_.x >= largest_size.x; }

void Body::note_motion(const Estimate& estimate, double most_gained) {
  if (!knows_direction(estimate)) return;
  const double speed = norm(estimate.velocity);
  top_speed_ = std::clamp(speed - 2 * sigma_along(estimate.velocity_covariance, estimate.velocity / speed),
                          top_speed_, top_speed_ + most_gained);
  if (!box_) set_yaw(angle_of(estimate.velocity));
}

Body::Fix Body::measure(std::span<const Vec2> points, double surface, const Estimate& predicted,
                        const PlanarScan& scan, Vec2 to_scan_time) {
  const double speed = norm(predicted.velocity);
  if (surface >= large_surface) {
    large_votes_ = std::min(20.0, large_votes_ + (measured_ ? 0.4 : 1));
  } else if (surface < 0.8 && speed < running_speed && (speed > 0.5 || large_votes_ < 10)) {
    // Only scraps, at a walking pace: people after all.
    large_votes_ = std::max(0.0, large_votes_ - 0.4);
    if (large_votes_ == 0 && speed < 2.2) top_speed_ = std::min(top_speed_, running_speed);
  }
  const bool fast = top_speed_ > running_speed;
  const bool was_box = std::exchange(box_, fast || is_large());
  if (box_ && !was_box) {
    seen_ = size_ = whole_views_ = {};
    fitted_ = has_heading_ = false;
  }
  Fix fix = box_ ? measure_box(points, surface, predicted, scan, to_scan_time)
                 : measure_disc(points, scan, to_scan_time);
  if (box_ != was_box) fix.moved = fix.centre - predicted.position;
  measured_ = true;
  return fix;
}

Body::Fix Body::measure_disc(std::span<const Vec2> points, const PlanarScan& scan, Vec2 to_scan_time) {
  const Vec2 to_first = points.front() - scan.sensor.pose.position;
  const Vec2 sight = to_first / std::max(norm(to_first), 1e-9);
  const Extent depth = measure_extent(points, points.front(), sight, scan, to_scan_time);
  const Extent width = measure_extent(points, points.front(), left_of(sight), scan, to_scan_time);
  const double diameter = std::hypot(depth.size(), width.size());
  seen_.x = measured_ ? seen_.x + (diameter > seen_.x ? 0.2 : 0.02) * (diameter - seen_.x) : diameter;

  constexpr double surface_to_centre = 0.04;
  const bool cut_off = !width.low_clear || !width.high_clear;
  const double sigma =
      0.07 + (cut_off ? 0.08 : 0) + 0.25 * scan.spacing(norm(to_first)) + 0.5 * scan.position_error;
  return {points.front() +
              rotate({(depth.low + depth.high) / 2 + surface_to_centre, (width.low + width.high) / 2}, sight),
          isotropic(sigma),
          sigma,
          {}};
}

void Body::update_yaw(std::span<const Vec2> points, double surface, const Estimate& predicted, Vec2 sensor) {
  const bool directed = knows_direction(predicted);
  const double heading = angle_of(predicted.velocity);
  if (surface > 1 && points.size() >= 4) {
    const double fit = fit_l_shape(points, sensor, yaw_, fitted_ ? to_radians(15) : pi / 4);
    set_yaw(yaw_ + (fitted_ ? std::min(0.8, 0.15 * surface) : 1) * (fit - yaw_));
    fitted_ = true;
  } else if (directed) {
    set_yaw(yaw_ + (fitted_ ? 0.2 : 1) * std::remainder(heading - yaw_, pi / 2));
  }
  if (!directed) return;
  // Travel tells length from width, and corrects a fit that has gone astray.
  const double quarters = std::round(wrap_angle(heading - yaw_) / (pi / 2));
  const bool swaps = std::fmod(quarters, 2) != 0;
  if (swaps && seen_.x > largest_size.y + 0.3) return;
  if (swaps) {
    if (belief_ && has_heading_) belief_ = SizeBelief();
    for (Vec2* pair : {&size_, &seen_, &whole_views_}) std::swap(pair->x, pair->y);
  }
  if (!has_heading_ || norm(predicted.velocity) > running_speed || swaps) set_yaw(yaw_ + quarters * pi / 2);
  if (norm(predicted.velocity) > running_speed) set_yaw(yaw_ + 0.1 * wrap_angle(heading - yaw_));
  has_heading_ = true;
}

/// Completes what has not been seen with the usual proportions of road users.
Vec2 Body::likely_size(double range) const {
  // People abreast are as wide as a crawling car's end, but not as flat.
  const bool flat_end = belief_ && seen_.y > 1.2 && seen_.x < 0.25 * seen_.y;
  if (!has_heading_ || (top_speed_ < 2.2 && large_votes_ < 10 && !flat_end)) return seen_;
  if (belief_) return belief_->guess(top_speed_).size;
  const bool length_known = whole_views_.x >= 3;
  const bool narrow = seen_.y < 1.1 && seen_.x < 2.6 &&
                      (length_known || (whole_views_.y >= 3 && range < 30) || top_speed_ < 7);
  if (narrow) return {std::max(seen_.x, length_known ? 0.4 : 1.5), std::max(seen_.y, 0.4)};
  // The largest width ever seen would not do: one error in yaw makes a van that wide.
  const bool truck = seen_.x > 6.5 || face_width_ > 2.27;
  const double length = length_known && seen_.x > 3.2 ? seen_.x : std::max(seen_.x, truck ? 9 : 4.4);
  return {length, std::max(seen_.y, truck ? 2.4 : 1.75)};
}

Body::Fix Body::measure_box(std::span<const Vec2> points, double surface, const Estimate& predicted,
                            const PlanarScan& scan, Vec2 to_scan_time) {
  update_yaw(points, surface, predicted, scan.sensor.pose.position);
  const double range = norm(points.front() - scan.sensor.pose.position);
  const std::array extents{measure_extent(points, predicted.position, axis_, scan, to_scan_time),
                           measure_extent(points, predicted.position, left_of(axis_), scan, to_scan_time)};
  const std::array fields{&Vec2::x, &Vec2::y};
  for (const int i : {0, 1}) {
    const Extent& extent = extents[i];
    double& seen = seen_.*fields[i];
    const double limit = has_heading_ ? largest_size.*fields[i] : largest_size.x;
    // Only a side that faces the sensor can show its whole length.
    const double obliqueness =
        std::abs(extent.sensor - (extent.low + extent.high) / 2) / std::max(range, 1e-9);
    const bool whole = extent.low_clear.value_or(9) < 0.7 && extent.high_clear.value_or(9) < 0.7 &&
                       obliqueness < 0.85 && extent.size() > 0.75 * seen;
    if (whole) ++(whole_views_.*fields[i]);
    if (extent.size() > seen + 0.3) whole_views_.*fields[i] = 0;
    const double gain = extent.size() > seen   ? (extent.size() > seen + 0.3 ? 1 : 0.5)
                        : whole                ? 0.05
                        : i == 1 && seen > 1.9 ? 0.005
                                               : 0;
    seen = std::min(limit, seen + gain * (extent.size() - seen));
  }

  if (const Extent& across = extents[1];
      has_heading_ && across.low_clear && across.high_clear && across.size() > 1.3) {
    // The outermost beams fall short of the edges by part of their spacing.
    const double width = across.size() + 0.6 * scan.spacing(range);
    face_width_ += (face_width_ == 0      ? 1
                    : width > face_width_ ? 0.15
                                          : 0.03) *
                   (std::min(width, face_width_ == 0 ? 2.2 : 2.8) - face_width_);
  }

  if (belief_ && has_heading_)
    belief_->observe(extents[0], extents[1], range, scan.spacing(range), scan_weight_);
  const Vec2 growth = likely_size(range) - size_;
  size_ += growth;
  Vec2 centre, sigma, moved;
  for (const int i : {0, 1}) {
    const CentreFix fix = locate_centre(extents[i], size_.*fields[i]);
    centre.*fields[i] = fix.centre;
    sigma.*fields[i] = fix.sigma + 0.15 * scan.spacing(range) + 0.5 * scan.position_error;
    moved.*fields[i] = -fix.anchor * growth.*fields[i] / 2;
    // Without an anchor, a change of size explains as much of the offset as it can.
    const double reach = std::abs(growth.*fields[i]) / 2;
    if (fix.anchor == 0) moved.*fields[i] = std::clamp(fix.centre, -reach, reach);
  }
  sigma.y += 0.015 * size_.x;  // An error in yaw swings the centre sideways.
  const Vec2 travel = unrotate(predicted.velocity, axis_);
  return {predicted.position + rotate(centre, axis_), covariance_along(axis_, sigma.x, sigma.y),
          std::abs(travel.x) >= std::abs(travel.y) ? sigma.x : sigma.y, rotate(moved, axis_)};
}

void Body::describe(Track& track) const {
  track.yaw = yaw_;
  if (!measured_) return;
  if (!box_) {
    track.length = track.width = std::clamp(seen_.x, 0.3, 2 * small_radius);
    track.object_class = ObjectClass::pedestrian;
    return;
  }
  track.length = size_.x;
  track.width = size_.y;
  if (belief_ && has_heading_) {
    track.object_class = belief_->guess(top_speed_).object_class;
  } else if (size_.x < 2.7 && size_.y < 1.2) {
    track.object_class = top_speed_ > 9 ? ObjectClass::motorcycle : ObjectClass::bicycle;
  } else {
    track.object_class = size_.x > 6.5    ? ObjectClass::truck
                         : size_.x > 4.95 ? ObjectClass::van
                                          : ObjectClass::car;
  }
}

}  // namespace trackbench::trackers
