#include "pmb/cues.hpp"

namespace trackbench::trackers {
namespace {

constexpr double flank_reach = 3;  // A return this far from a candidate has nothing to do with it, m.

/// How far behind the return `end` the next one on `side` lies, m.
double flank_depth(const PlanarScan& scan, int end, int side) {
  constexpr int most_silent_beams = 3;
  const int next = end + side;
  if (next < 0 || next >= std::ssize(scan.points) ||
      std::abs(scan.points[next].beam - scan.points[end].beam) > most_silent_beams)
    return flank_reach;
  return scan.points[next].range - scan.points[end].range;
}

/// To the nearest return on either side that shows no motion, m.
double scenery_distance(const PlanarScan& scan, int first, int last) {
  constexpr int neighbours = 8;
  double least = flank_reach * flank_reach;
  for (const auto& [end, side] : {std::pair{first, -1}, {last, 1}}) {
    for (int step = 1; step <= neighbours; ++step) {
      const int i = end + side * step;
      if (i < 0 || i >= std::ssize(scan.points)) break;
      const Vec2 offset = scan.points[i].position - scan.points[end].position;
      if (scan.points[i].evidence <= Evidence::background) least = std::min(least, dot(offset, offset));
    }
  }
  return std::sqrt(least);
}

}  // namespace

Cues cues_of(const PlanarScan& scan, const Segment& returns) {
  const auto count = static_cast<double>(returns.points.size());
  const auto [first, last] = std::ranges::minmax(returns.points);
  const auto [nearer, further] = std::minmax({flank_depth(scan, first, -1), flank_depth(scan, last, 1)});
  const double beams = scan.points[last].beam - scan.points[first].beam + 1;
  Cues cues{};
  cues[was_hit] = 1;
  cues[return_count] = squash(count - 1, 1, 60);
  cues[firm_share] = returns.firm / count;
  cues[weak_share] = returns.weak / count;
  cues[receded_share] = returns.receded / count;
  cues[background_share] = returns.background / count;
  cues[is_rough] = returns.rough ? 1 : 0;
  cues[visible_extent] = squash(returns.extent, 0.2, 20);
  cues[silent_share] = 1 - std::min(1.0, count / beams);
  cues[near_flank_depth] = squash(nearer, 0.2, flank_reach);
  cues[far_flank_depth] = squash(further, 0.2, flank_reach);
  cues[scenery_closeness] = 1 - squash(scenery_distance(scan, first, last), 0.2, flank_reach);
  return cues;
}

Cues cues_of_miss(Sight sight) {
  Cues cues{};
  cues[was_missed_in_free_space] = sight == Sight::free ? 1 : 0;
  cues[was_missed_in_silence] = sight == Sight::silent ? 1 : 0;
  cues[was_out_of_view] = sight == Sight::outside ? 1 : 0;
  return cues;
}

void CueMemory::add(const Cues& cues, double period) {
  constexpr double recent_seconds = 0.15, lasting_seconds = 1.5;
  const bool hit = cues[was_hit] > 0;
  ++count_;
  hits_ += hit ? 1 : 0;
  for (const auto& [means, seconds] : {std::pair{&recent, recent_seconds}, {&lasting, lasting_seconds}}) {
    const double gain = 1 - std::exp(-period / seconds);
    // A miss says nothing of the returns' shape.
    for (int i = 0; i < (hit ? cue_count : by_detector); ++i)
      (*means)[i] += std::max(gain, 1 / (i < by_detector ? count_ : hits_)) * (cues[i] - (*means)[i]);
  }
}

double unrest_of(const PlanarScan& scan) {
  const auto firm = std::ranges::count(scan.points, Evidence::firm, &ScanPoint::evidence);
  return static_cast<double>(firm) / std::max(1.0, static_cast<double>(scan.points.size()));
}

double shelter_around(const PlanarScan& scan, Vec2 place) {
  constexpr double stride = 0.8;  // m
  const Vec2 sight = unit_vector(angle_of(place - scan.sensor.pose.position));
  // Behind it lies its own shadow.
  constexpr std::array<Vec2, 5> sides{{{0, 1}, {0, -1}, {-1, 0}, {-0.7, 0.7}, {-0.7, -0.7}}};
  const auto is_unseen = [&](Vec2 side) {
    return !is_clear(scan.look(place + stride * rotate(side, sight), 0, 0.1).sight);
  };
  return static_cast<double>(std::ranges::count_if(sides, is_unseen)) / sides.size();
}

}  // namespace trackbench::trackers
