#pragma once

#include <array>

#include "association/claims.hpp"

namespace trackbench::trackers {

/// What one measurement says of one candidate. Each is a share, or is scaled to about 0 to 1.
enum Cue : std::uint8_t {
  was_hit,
  was_missed_in_free_space,
  was_missed_in_silence,
  was_out_of_view,
  by_detector,  ///< It came from a radar or a point detector, which tells nothing of shape.
  return_count,
  firm_share,
  weak_share,
  receded_share,
  background_share,
  left_its_trail,
  is_rough,
  visible_extent,
  silent_share,
  near_flank_depth,  ///< How far the nearer of the two returns beside it lies behind it; negative in front.
  far_flank_depth,
  scenery_closeness,
  fix_surprise,
  cue_count
};

using Cues = std::array<double, cue_count>;

/// Of returns that a candidate has taken. It leaves `left_its_trail` and `fix_surprise` to the caller.
Cues cues_of(const PlanarScan& scan, const Segment& returns);
Cues cues_of_miss(Sight sight);

/// The means of a candidate's cues, over the last moments and over the last seconds.
class CueMemory {
 public:
  void add(const Cues& cues, double period);

  Cues recent{}, lasting{};

 private:
  double count_ = 0, hits_ = 0;
};

/// The share of the ground around a place that the scan does not show, from which someone may have stepped.
double shelter_around(const PlanarScan& scan, Vec2 place);

/// The share of returns that lie in space seen to be free. It is high when the pose is poor or the scenery
/// flickers.
double unrest_of(const PlanarScan& scan);

/// Maps 0 to 0 and `most` to 1 on a logarithmic scale whose unit is `fine`, and keeps the sign. It saturates,
/// so that nothing lies beyond what the judge was fitted on.
inline double squash(double value, double fine, double most) {
  return std::copysign(std::log1p(std::min(std::abs(value), most) / fine) / std::log1p(most / fine), value);
}

}  // namespace trackbench::trackers
