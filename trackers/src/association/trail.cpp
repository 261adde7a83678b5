#include "association/trail.hpp"

namespace trackbench::trackers {

bool Trail::verify(const PlanarScan& scan, const Segment& segment, double speed) {
  constexpr double memory = 0.6;     // s
  constexpr double interval = 0.05;  // s
  constexpr double departure = 0.2;  // How far the object must have gone before a mark can be empty, m.
  constexpr double fine_spacing = 0.12, tolerance = 0.05, margin = 0.08;  // m
  constexpr double old_mark = 0.2;                                        // s
  constexpr int returns_per_end = 10, marks_per_lingering = 5;
  std::erase_if(marks_, [&](const Mark& mark) { return to_seconds(scan.time - mark.time) > memory; });

  bool moving = false;
  // Where beams lie this close, any road user gives more than one return.
  const bool stray =
      segment.points.size() == 1 && scan.spacing(scan.points[segment.points[0]].range) < fine_spacing;
  if (segment.shows_motion() && !stray) {
    // A long side covers its own trail, so there the leading end has to prove the motion.
    const bool advancing =
        segment.firm >= std::max<int>(2, static_cast<int>(segment.points.size()) / returns_per_end) &&
        segment.background <= segment.firm &&
        (segment.surface() > 1 ||
         (segment.background == 0 && segment.firm > 2 && 2 * segment.firm > std::ssize(segment.points)));
    int tested = 0;
    int lingering = 0;
    bool old_enough = false;
    for (const Mark& mark : marks_) {
      const double age = to_seconds(scan.time - mark.time);
      if (advancing || age * speed < departure) break;
      const Sight sight = scan.look(mark.position, tolerance, margin + scan.range_noise()).sight;
      if (sight == Sight::outside) continue;
      ++tested;
      old_enough = old_enough || age > old_mark;
      lingering += sight == Sight::occupied ? 1 : 0;
    }
    const bool certain = segment.firm + segment.receded >= 2;

    moving = advancing || (tested > 0 && (certain ? 2 * lingering <= tested
                                                  : old_enough && marks_per_lingering * lingering <= tested));
  }
  if (marks_.empty() || to_seconds(scan.time - marks_.back().time) >= interval) {
    const std::size_t last = segment.points.size() - 1;
    for (const std::size_t i : {std::size_t{0}, last / 2, last})
      marks_.push_back({scan.time, scan.points[segment.points[i]].position});
  }
  return moving;
}

}  // namespace trackbench::trackers
