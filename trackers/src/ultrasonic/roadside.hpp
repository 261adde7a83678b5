#pragma once

#include <map>
#include <vector>

#include "ultrasonic/echo.hpp"

namespace trackbench::trackers {

/// What stands along one side of the host, as the front sensor has passed it. The paper has no such map.
///
/// To a range sensor, a barrier is a truck that keeps pace. They differ in how they arrive: whatever stands
/// or comes the other way passes the front sensor first, and reaches the rear ones no later than the ground
/// does. So an echo is a vehicle's if it is heard at the rear where the front found room, or if it stays at
/// the front and the rear finds its place empty.
class Roadside {
 public:
  /// `period` is the slowest sensor's, s.
  explicit Roadside(double period);

  /// Blanks all echoes but those of vehicles. `moved` is the host's pose in its frame of `dt` ago, and
  /// `flank` the sideways position of a tracked vehicle's near side.
  void subtract(std::span<Echo> echoes, double dt, const Pose2& moved, std::optional<double> flank);

 private:
  /// Where the front sensor first had a surface so near that the rear ones should hear it too.
  struct Meeting {
    double odometer;
    double range;  ///< The greatest since, m.
  };
  /// The newest echo of a series from one surface.
  struct Series {
    double time, range;
    double farthest;  ///< Its greatest range since the rear last heard it, m.
    int echoes = 1;
    std::optional<Meeting> due{};
    std::optional<double> free_to{};  ///< The sideways position of its last mark.
  };
  struct Mark {
    Vec2 place;  ///< In the host's frame. Up to here, the road was free.
    double made;
    double confirmed;  ///< When the rear last heard it, or could not yet.
  };

  void advance(double dt, const Pose2& moved, std::optional<double> flank);
  Series& extend_series(const Echo& echo, double range);
  void mark(Vec2 place);
  bool has_passed_front(const Echo& rear, double range);
  void bridge_lone_echo(const Echo& front);
  bool is_vehicle_ahead(const Echo& front, Series& series, std::optional<double> flank, double standing);

  double largest_step_;                        ///< From echo to echo of a series, m.
  double longest_flicker_;                     ///< The longest pause within a series, s.
  std::map<int, std::vector<Series>> recent_;  ///< By sensor.
  std::vector<Mark> marks_;
  /// The sideways position and time of the last echo that came to the rear without passing the front.
  std::optional<std::pair<double, double>> newcomer_;
  double time_ = 0;
  double listening_since_ = 0;
  double odometer_ = 0;
  double stride_ = 0;            ///< Driven in a cycle, m. A surface may go on this far past its last mark.
  double front_ = 0, rear_ = 0;  ///< The outermost sensors' places along the host, m.
};

}  // namespace trackbench::trackers
