#include "rig/truth.hpp"

namespace trackbench::sensors {
namespace {

constexpr double moved_distance = 0.3;  // m
constexpr int rays_to_be_seen = 3;

bool inside(const std::vector<Vec2>& polygon, Vec2 point) {
  bool odd = false;
  Vec2 a = polygon.back();
  for (const Vec2 b : polygon) {
    if ((a.y > point.y) != (b.y > point.y) && point.x < std::lerp(a.x, b.x, (point.y - a.y) / (b.y - a.y)))
      odd = !odd;
    a = b;
  }
  return odd;
}

}  // namespace

TruthKeeper::TruthKeeper(const sim::Scenario& scenario, MountedRig& mounted)
    : scenario_(scenario),
      mounted_(mounted),
      returns_(mounted.sensors.size()),
      hits_(scenario.actors.size()),
      lidar_rays_(hits_),
      other_rays_(hits_) {}

void TruthKeeper::note_returns(int sensor, const std::vector<int>& labels) {
  for (const int actor : returns_[sensor]) --hits_[actor];
  returns_[sensor].clear();
  std::copy_if(labels.begin(), labels.end(), std::back_inserter(returns_[sensor]),
               [](int label) { return label >= 0; });
  for (const int actor : returns_[sensor]) ++hits_[actor];
}

Frame<Truth> TruthKeeper::frame(const sim::World& world, Time time) {
  for (const int actor : world.present()) lidar_rays_[actor] = other_rays_[actor] = 0;
  std::vector<Vec2> sensor_positions;
  for (std::size_t i = 0; i < mounted_.sensors.size(); ++i) {
    const SensorKind kind = mounted_.rig.sensors[i].kind;
    auto viewpoint = mounted_.sensors[i].viewpoint(world);
    if (!viewpoint || kind == SensorKind::pose) continue;
    viewpoint->height = mounted_.sensors[i].height;
    mounted_.sensors[i].model->count_lines_of_sight(world, *viewpoint,
                                                    kind == SensorKind::lidar ? lidar_rays_ : other_rays_);
    sensor_positions.push_back(viewpoint->motion.pose.position);
  }

  Frame<Truth> frame{time, {}};
  frame.objects.reserve(world.present().size());
  for (const int index : world.present()) {
    const auto carries = [&](const MountedSensor& sensor) { return sensor.carrier == index; };
    if (std::any_of(mounted_.sensors.begin(), mounted_.sensors.end(), carries)) continue;
    const sim::Actor& actor = scenario_.actors[index];
    const auto& [motion, travelled] = world.state(index);
    Truth truth{{index + 1, motion.pose.position + scenario_.origin, motion.velocity, motion.pose.yaw,
                 actor.length, actor.width, actor.kind}};
    for (const Vec2 position : sensor_positions) {
      truth.range = std::min(truth.range.value_or(1e18), norm(motion.pose.position - position));
    }
    truth.hits = hits_[index];
    const sim::Scoring& scoring = scenario_.scoring;
    const bool eligible = travelled >= moved_distance && (!scoring.range || truth.range <= scoring.range) &&
                          (scoring.region.empty() || inside(scoring.region, motion.pose.position));
    truth.hidden = eligible && lidar_rays_[index] < rays_to_be_seen && other_rays_[index] == 0;
    truth.ignore = !eligible || truth.hidden;
    frame.objects.push_back(truth);
  }
  return frame;
}

}  // namespace trackbench::sensors
