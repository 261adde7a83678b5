#include "anchored.hpp"
#include "association/target.hpp"
#include "legs/people.hpp"
#include "perception/front_end.hpp"
#include "registry.hpp"

namespace trackbench::trackers {
namespace {

class Legs final : public Tracker {
 public:
  struct Options : PeopleOptions {
    MotionEvidenceOptions motion;

    void describe(OptionVisitor& option) {
      PeopleOptions::describe(option);
      option.group("motion", motion);
    }
  };

  static bool supports(const Rig& rig) {
    return std::any_of(rig.sensors.begin(), rig.sensors.end(), sees_legs);
  }

  Legs(const Rig& rig, const Options& options, std::uint64_t /*seed*/)
      : front_end_(rig, options.motion), people_(options, front_end_.slowest_period()) {}

  void process(const Measurement& measurement) override {
    if (!sees_legs(front_end_.sensor(measurement))) return;
    PlanarScan scan = front_end_.labelled_scan(measurement);
    people_.update(detect_legs(scan), measurement.time, period_of(front_end_.sensor(measurement)));
    front_end_.remember(measurement, std::move(scan));
  }

  std::vector<Track> tracks(Time time) override { return people_.tracks(time); }

 private:
  FrontEnd front_end_;
  People people_;
};

}  // namespace

TrackerType legs_type() {
  return tracker_type<Anchored<Legs>>(
      "legs", "People near a low scanner, standing or walking, by the shape of their legs");
}

}  // namespace trackbench::trackers
