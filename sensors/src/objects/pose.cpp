#include "core/motion.hpp"
#include "rig/sensor.hpp"

namespace trackbench::sensors {
namespace {

PlatformPose with_origin(Motion motion, const sim::World& world) {
  motion.pose.position = on_lattice(motion.pose.position) + on_lattice(world.scenario().origin);
  return {motion};
}

class ExactPose : public Sensor {
 public:
  Reading sense(const sim::World& world, const Viewpoint& viewpoint, RandomStream& /*random*/,
                std::vector<int>& /*labels*/) override {
    return with_origin(viewpoint.motion, world);
  }

  void count_lines_of_sight(const sim::World& /*world*/, const Viewpoint& /*viewpoint*/,
                            std::vector<int>& /*rays*/, Obstruction* /*obstruction*/) override {}
};

/// The output of a GNSS/IMU filter: white noise on top of a first-order Gauss-Markov drift.
class GnssImu final : public ExactPose {
 public:
  struct Options {
    double position_sigma = 0.01;
    double yaw_sigma_deg = 0.02;
    double velocity_sigma = 0.03;
    double yaw_rate_sigma_deg = 0.1;
    double position_drift = 0.3;
    double yaw_drift_deg = 0.2;
    double drift_time = 60;

    void describe(OptionVisitor& option) {
      option("position_sigma", position_sigma, between(0, 100), "White noise of each coordinate, m.");
      option("yaw_sigma_deg", yaw_sigma_deg, between(0, 90), "White noise of the heading and of the pitch.");
      option("velocity_sigma", velocity_sigma, between(0, 100), "m/s");
      option("yaw_rate_sigma_deg", yaw_rate_sigma_deg, between(0, 90), "Per second.");
      option("position_drift", position_drift, between(0, 1000), "Deviation of the slow error, m.");
      option("yaw_drift_deg", yaw_drift_deg, between(0, 90), "Deviation of the slow heading error.");
      option("drift_time", drift_time, positive, "Correlation time of both drifts, s.");
    }
  };

  GnssImu(const Options& options, const SensorSetup& setup)
      : options_(setup.ideal ? Options{0, 0, 0, 0, 0, 0} : options), period_(setup.info.period) {
    if (!setup.info.platform)
      setup.section.fail("model", R"(a pose sensor needs a carrier; name it with "on")");
    setup.info.mount = {};  // Its filter has taken the lever arm out.
  }

  Reading sense(const sim::World& world, const Viewpoint& viewpoint, RandomStream& random,
                std::vector<int>& /*labels*/) override {
    const auto pair = [&] { return Vec2{random.normal(), random.normal()}; };
    const double renewal = std::sqrt(1 - memory_ * memory_);
    drift_.position = memory_ * drift_.position + renewal * options_.position_drift * pair();
    drift_.yaw = memory_ * drift_.yaw + renewal * to_radians(options_.yaw_drift_deg) * random.normal();
    memory_ = std::exp(-period_ / options_.drift_time);

    Motion motion = viewpoint.motion;
    motion.position_sigma = options_.position_sigma;
    motion.yaw_sigma = to_radians(options_.yaw_sigma_deg);
    motion.pose.position += drift_.position + motion.position_sigma * pair();
    motion.pose.yaw = wrap_angle(motion.pose.yaw + drift_.yaw + motion.yaw_sigma * random.normal());
    motion.velocity += options_.velocity_sigma * pair();
    motion.yaw_rate += to_radians(options_.yaw_rate_sigma_deg) * random.normal();
    motion.tilt.x += motion.yaw_sigma * random.normal();
    return with_origin(motion, world);
  }

 private:
  Options options_;
  double period_;
  double memory_ = 0;
  Pose2 drift_;
};

}  // namespace

SensorModel pose_model() { return model_of<GnssImu>(); }

std::unique_ptr<Sensor> make_exact_pose_sensor() { return std::make_unique<ExactPose>(); }

}  // namespace trackbench::sensors
