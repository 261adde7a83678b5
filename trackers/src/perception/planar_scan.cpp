#include "perception/planar_scan.hpp"

#include <algorithm>
#include <limits>

#include "core/level.hpp"

namespace trackbench::trackers {
namespace {

constexpr float endless = std::numeric_limits<float>::infinity();
constexpr float weather_range = 4;           // m
constexpr double rough_angle_error = 0.002;  // rad
constexpr double surface_step = 0.25;  // Neighbours on one surface differ by less, as a share of their range.

/// Rajan, Wang, Inkol and Joyal's approximation (2006); look() corrects for its error.
[[gnu::always_inline]] inline double rough_angle(Vec2 v) {
  const double x = std::abs(v.x), y = std::abs(v.y);
  constexpr double tiny = 1e-12, eighth = pi / 4, first = 0.2447, second = 0.0663;
  const double ratio = std::min(x, y) / std::max({x, y, tiny});
  double angle = ratio * (eighth + (1 - ratio) * (first + second * ratio));
  if (y > x) angle = pi / 2 - angle;
  return std::copysign(v.x < 0 ? pi - angle : angle, v.y);
}

struct Flattened {
  float range = endless;
  bool is_return = false;  ///< False if the beam only reached the ground there.
};

/// The nearest layer that hit an obstacle. Of several echoes the first counts, unless it is near enough to be
/// weather.
Flattened flatten(const LidarScan& scan, int beam, const SensorInfo& info, double tilt) {
  Flattened obstacle;
  float ground = 0;
  for (int layer = 0; layer < scan.layers; ++layer) {
    float range = endless;
    for (int echo = 0; echo < scan.echoes; ++echo) {
      const float value = scan.ranges[scan.index(beam, layer, echo)];
      if (value > 0 && value < endless && (range == endless || range < weather_range)) range = value;
    }
    const double elevation = layer < std::ssize(info.elevations) ? info.elevations[layer] : 0;
    if (range == endless) {
      if (elevation + tilt >= 0) ground = endless;
      continue;
    }
    if (elevation != 0) range *= static_cast<float>(std::cos(elevation));
    const Level level = level_of(info, (elevation != 0 ? std::tan(elevation) : 0) + tilt, range);
    if (level == Level::ground) {
      ground = std::max(ground, range);
    } else if (level == Level::obstacle && range < obstacle.range) {
      obstacle = {range, true};
    }
  }
  return obstacle.is_return || ground == 0 ? obstacle : Flattened{ground, false};
}

}  // namespace

PlanarScan::PlanarScan(const Measurement& measurement, const SensorInfo& info)
    : time(measurement.time),
      sensor(measurement.sensor_motion),
      range_sigma(info.range_sigma),
      position_error(2 * sensor.position_sigma + norm(sensor.velocity) * info.time_sigma),
      time_sigma(info.time_sigma),
      max_range_(info.max_range > 0 ? info.max_range : endless) {
  const auto& scan = std::get<LidarScan>(measurement.data);
  constexpr double finest_step = 1e-6;  // rad
  step_ = std::max(std::abs(scan.angle_step), finest_step);
  beams_per_radian_ = 1 / step_;
  full_turn_ = scan.beams * step_ > 2 * pi - step_ / 2;
  beams_.resize(scan.beams);
  std::vector<float> times(scan.beams);
  std::vector<bool> returns(scan.beams);
  const double first_angle = std::min(scan.first_angle, scan.angle(scan.beams - 1));
  const Vec2 heading = unit_vector(sensor.pose.yaw);
  const Vec2 turn = unit_vector(step_);
  Vec2 bearing = unit_vector(first_angle);
  double mean_time = 0;
  for (int i = 0; i < scan.beams; ++i, bearing = rotate(bearing, turn)) {
    const int source = scan.angle_step < 0 ? scan.beams - 1 - i : i;
    times[i] = scan.beam_times.empty() ? 0 : scan.beam_times[source];
    const double turned = sensor.yaw_rate * times[i];
    const Flattened flat = flatten(scan, source, info, dot(sensor.tilt, bearing));
    beams_[i] = {
        sensor.pose.position + times[i] * sensor.velocity,
        rotate(rotate(bearing, heading), {1 - turned * turned / 2, turned - turned * turned * turned / 6}),
        flat.range};
    returns[i] = flat.is_return;
    if (!scan.reaches.empty() && flat.range == endless) {
      const auto [free_to, seen_to] = scan.reaches[source];
      beams_[i].free_to = free_to;

      beams_[i].clear_to = std::isnan(seen_to) ? -1 : seen_to;
    }
    mean_time += static_cast<double>(times[i]) / scan.beams;
  }
  world_tilt_ = rotate(sensor.tilt, heading);
  middle_origin_ = sensor.pose.position + mean_time * sensor.velocity;
  middle_axis_ =
      unit_vector(sensor.pose.yaw + sensor.yaw_rate * mean_time + first_angle + (scan.beams - 1) * step_ / 2);

  hide_failed_sectors();
  drop_speckle(returns);
  points.reserve(std::count(returns.begin(), returns.end(), true));
  points_before_.resize(scan.beams + 1);
  const auto [earliest, latest] = std::minmax_element(times.begin(), times.end());
  const double spread = times.empty() ? 0 : std::max(*latest - mean_time, mean_time - *earliest);
  origin_spread_ = spread * norm(sensor.velocity);
  angle_spread_ = spread * std::abs(sensor.yaw_rate) + rough_angle_error;
  for (int i = 0; i < scan.beams; ++i) {
    points_before_[i + 1] = points_before_[i] + (returns[i] ? 1 : 0);
    if (!returns[i]) continue;
    Beam& beam = beams_[i];
    beam.point = static_cast<int>(points.size());
    points.push_back({beam.origin + beam.clear_to * beam.direction, beam.clear_to, times[i], i});
  }
}

void PlanarScan::move_by(const Pose2& new_from_old) {
  const Vec2 axis = unit_vector(new_from_old.yaw);
  const auto moved = [&](Vec2 place) { return new_from_old.position + rotate(place, axis); };
  sensor = moved_by(new_from_old, sensor);
  for (ScanPoint& point : points) point.position = moved(point.position);
  for (Beam& beam : beams_) {
    beam.origin = moved(beam.origin);
    beam.direction = rotate(beam.direction, axis);
  }
  world_tilt_ = rotate(world_tilt_, axis);
  middle_origin_ = moved(middle_origin_);
  middle_axis_ = rotate(middle_axis_, axis);
}

/// Their neighbours speak for a few failed beams, but not for a whole sector.
void PlanarScan::hide_failed_sectors() {
  constexpr double widest = to_radians(10);
  const auto has_failed = [](const Beam& beam) { return beam.clear_to < 0; };
  for (auto end = beams_.begin(); end != beams_.end();) {
    const auto first = std::find_if(end, beams_.end(), has_failed);
    end = std::find_if_not(first, beams_.end(), has_failed);
    if (static_cast<double>(end - first) * step_ > widest)
      std::for_each(first, end, [](Beam& beam) { beam.clear_to = 0; });
  }
}

/// Close by, any object spans several beams. A return with no like neighbours there is fog, rain or dust.
void PlanarScan::drop_speckle(std::vector<bool>& returns) {
  constexpr double thinnest_object = 0.08;                // m
  constexpr double alike_near = 0.1, alike_share = 0.05;  // m, and of the range
  std::vector<int> speckle;
  for (int i = 0; i < beams(); ++i) {
    const double range = beams_[i].clear_to;
    if (!returns[i] || 2 * spacing(range) > thinnest_object) continue;
    const int needed = 3 * spacing(range) > thinnest_object ? 1 : 2;
    int alike = 0;
    for (int j = std::max(0, i - 2); j <= std::min(beams() - 1, i + 2); ++j) {
      alike += j != i && std::abs(beams_[j].clear_to - range) < alike_near + alike_share * range ? 1 : 0;
    }
    if (alike < needed) speckle.push_back(i);
  }
  for (const int i : speckle) {
    returns[i] = false;
    beams_[i].clear_to = -1;
  }
}

/// At a grazing angle returns lie metres apart, and the surface runs between them.
bool PlanarScan::lies_on_surface(Vec2 place, int point, double tolerance) const {
  constexpr double longest_step = 6;  // m
  if (point < 0) return false;
  for (int i = std::max(point - 1, 0); i <= point + 1 && i + 1 < std::ssize(points); ++i) {
    if (points[i + 1].beam - points[i].beam > 2 ||
        std::abs(points[i + 1].range - points[i].range) >= surface_step * points[i].range)
      continue;
    const Vec2 step = points[i + 1].position - points[i].position;
    const Vec2 offset = unrotate(place - points[i].position, step);
    const double square = dot(step, step);
    if (offset.x > 0 && offset.x < square && offset.y * offset.y < tolerance * tolerance * square &&
        square < longest_step * longest_step) {
      return true;
    }
  }
  return false;
}

std::pair<int, int> PlanarScan::points_towards(Vec2 place, double reach) const {
  const Vec2 local = unrotate(place - middle_origin_, middle_axis_);
  const double centre = rough_angle(local) * beams_per_radian_ + (beams() - 1) / 2.0;
  constexpr double nearest = 1e-3;  // m
  constexpr double spare_share = 1.1, spare_beams = 1.5;
  const double half =
      (spare_share * (reach + origin_spread_) / std::max(norm(local), nearest) + angle_spread_) *
          beams_per_radian_ +
      spare_beams;
  if (full_turn_ && (centre < half || centre + half > beams() - 1)) return {0, points_before_.back()};
  const auto first_from = [&](double beam) {
    return points_before_[static_cast<int>(std::clamp<double>(beam, 0, beams()))];
  };
  return {first_from(centre - half + 1), first_from(centre + half + 1)};
}

PlanarScan::Look PlanarScan::look(Vec2 place, double tolerance, double margin) const {
  const Vec2 local = unrotate(place - middle_origin_, middle_axis_);
  const double range = norm(local);
  const double centre = std::floor(rough_angle(local) * beams_per_radian_ + (beams() - 1) / 2.0);
  if (beams_.empty() || !(range < max_range_) || (!full_turn_ && (centre < 0 || centre >= beams() - 1)))
    return {};

  const int bracket = wrapped(static_cast<int>(centre));
  const int right = std::max(beams_[bracket].point, beams_[wrapped(bracket + 1)].point);
  // A surface spans two of its steps at most.
  constexpr double two_steps = 0.8, thickest_surface = 0.15;  // Of the range; m.
  const bool in_reach =
      right >= 0 && std::abs(points[right].range - range) < 1 + two_steps * points[right].range;
  if (in_reach && lies_on_surface(place, right, std::min(margin, thickest_surface)))
    return {Sight::occupied, right};

  constexpr int quarters = 4;
  const int most_beams = beams() / quarters;
  Look result{Sight::free};
  for (const int side : {1, -1}) {
    const int start = static_cast<int>(centre) + (side > 0 ? 1 : 0);
    for (int count = 0; count <= most_beams; ++count) {
      int index = start + side * count;
      if (index < 0 || index >= beams()) {
        if (!full_turn_) return {};
        index = wrapped(index);
      }
      const Beam& beam = beams_[index];
      const Vec2 seen = unrotate(place - beam.origin, beam.direction);
      const double past = -side * seen.y;  // How far this beam has swept past the place.
      if (beam.clear_to < 0 || past < -tolerance - spacing(range)) continue;
      if (beam.clear_to < seen.x + margin) {
        if (beam.point >= 0 && beam.clear_to > seen.x - margin) return {Sight::occupied, beam.point};
        result = {Sight::hidden, beam.point};
        if (count > 0) break;
      } else if (result.sight != Sight::hidden) {
        if (beam.clear_to == endless && beam.free_to < seen.x + margin) result.sight = Sight::silent;
        if (result.point < 0) result.point = beam.point;
      }
      if (past > tolerance) break;
    }
  }
  return result;
}

}  // namespace trackbench::trackers
