#pragma once

#include <array>

#include "lidar/options.hpp"
#include "sweep/sweep.hpp"

namespace trackbench::sensors {

/// Strength is apparent reflectivity: 1 is a white diffuse surface that fills the beam square on in clear
/// air.
struct Echo {
  float range;
  float strength;
  int label;
};

/// Turns what a beam's sub-rays met into the echoes that the device reports.
class Receiver {
 public:
  Receiver(const LidarOptions& options, const sim::Weather& weather, double bias);

  /// `slant` turns level distances into ranges. The result lasts until the next call.
  std::span<const Echo> receive(const Sweep& sweep, int beam, float slant, RandomStream& random);

 private:
  void collect_surfaces(const Sweep& sweep, int beam, float slant);
  void collect_weather(RandomStream& random);
  void insert(const Echo& echo);
  [[nodiscard]] float threshold(float range) const;

  LidarOptions options_;
  double bias_;
  float threshold_per_square_metre_;
  float extinction_ = 0;           ///< One way, 1/m.
  double fog_strength_ = 0;        ///< Of one pulse length of fog.
  std::vector<double> drop_odds_;  ///< Chance of a raindrop's echo within each slice and all nearer ones.
  std::array<Echo, most_sub_rays + 3> echoes_{};
  int count_ = 0;
};

/// Splits the spot into vertical strips of equal area, with one ray in each.
std::vector<SubRay> sample_spot(const LidarOptions& options);

/// One-way extinction by fog and rain, 1/m.
double extinction(const sim::Weather& weather);

}  // namespace trackbench::sensors
