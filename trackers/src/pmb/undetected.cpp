#include "pmb/undetected.hpp"

#include <array>

namespace trackbench::trackers {

double undetected_share(const FrontEnd& scans, Time time, Vec2 place, Vec2 velocity) {
  using std::chrono::milliseconds;
  // Closer scans would miss the same things.
  constexpr std::array lags{milliseconds(150), milliseconds(500)};
  // Where beams were silent, something dark may have stood.
  constexpr double missed_in_free_space = 0.1, missed_in_silence = 0.6;
  constexpr double half_width = 0.15;  // Of a walker, m.
  double share = 1;
  for (const MotionEvidence& lidar : scans.lidars()) {
    for (const milliseconds lag : lags) {
      const PlanarScan* scan = lidar.scan_before(time - lag);
      if (scan == nullptr) break;
      const Sight sight =
          scan->look(place - to_seconds(time - scan->time) * velocity, half_width, half_width).sight;
      share *= sight == Sight::free ? missed_in_free_space : sight == Sight::silent ? missed_in_silence : 1;
    }
  }
  return share;
}

double undetected_share(const FrontEnd& scans, Time time, Vec2 place, double speed) {
  constexpr std::array<Vec2, 4> headings{{{1, 0}, {0, 1}, {-1, 0}, {0, -1}}};
  double sum = 0;
  for (const Vec2 heading : headings) sum += undetected_share(scans, time, place, speed * heading);
  return sum / headings.size();
}

}  // namespace trackbench::trackers
