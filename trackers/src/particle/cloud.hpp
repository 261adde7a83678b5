#pragma once

#include <array>
#include <vector>

#include "filters/estimate.hpp"
#include "particle/kernel.hpp"

namespace trackbench::trackers {

/// The particles of one cluster, as one array per field. Positions count from `origin`, since floats cannot
/// hold world coordinates.
class Cloud {
 public:
  explicit Cloud(Vec2 start) : origin(start) {}

  void add(Vec2 position, double speed, double heading);
  /// Propagates and weighs every particle, on spare cores if there are many. Terms count from `origin`.
  void step(const ParticleStep& step);
  /// A cloud of these particles, with equal weights. An index may repeat.
  [[nodiscard]] Cloud select(std::span<const int> indices) const;
  /// Draws `count` particles by weight. `offset` is uniform in (0, 1).
  void resample(int count, double offset);
  void absorb(const Cloud& other);

  [[nodiscard]] int size() const { return size_; }
  [[nodiscard]] std::span<const float> weights() const {
    return {fields_[weight].data(), static_cast<std::size_t>(size_)};
  }
  [[nodiscard]] Vec2 position(int index) const { return origin + Vec2{fields_[x][index], fields_[y][index]}; }
  /// Means and covariances, taking all weights for equal.
  [[nodiscard]] Estimate estimate() const;

  Vec2 origin;

 private:
  enum Field : int { x, y, speed, acceleration, heading, vx, vy, weight, fields };

  void resize(int size);
  void move_origin(Vec2 to);

  int size_ = 0;
  std::array<std::vector<float>, fields> fields_;
};

/// Dynamic k-means: a particle further than `radius` from every centre founds a new cluster. Returns the
/// members of each, largest first.
std::vector<std::vector<int>> dynamic_k_means(const Cloud& cloud, double radius);

}  // namespace trackbench::trackers
