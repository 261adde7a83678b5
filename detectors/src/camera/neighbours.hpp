#pragma once

#include <span>

#include "camera/features.hpp"

namespace trackbench::detectors {

/// Finds nearly all of a descriptor's nearest neighbours in a fixed set. The set is divided into cells around
/// some centres, and only the nearest cells are searched.
class NeighbourIndex {
 public:
  struct Neighbour {
    float squared_distance = 0;
    int index = 0;
  };
  static constexpr std::size_t most = 16;

  NeighbourIndex() = default;
  /// Their values must lie between -1 and 1.
  explicit NeighbourIndex(std::span<const Descriptor> descriptors);

  /// Up to `most`, the nearest first.
  [[nodiscard]] std::vector<Neighbour> nearest(const Descriptor& descriptor) const;

 private:
  /// Short integers are multiplied eight at a time.
  struct Packed {
    explicit Packed(const Descriptor& descriptor, int number = 0);
    [[nodiscard]] int squared_distance(const Packed& other) const;

    alignas(16) std::array<std::int16_t, descriptor_size> values{};
    int square = 0;
    int index;
  };

  /// The squared distance of each cell's centre, with the cell.
  [[nodiscard]] std::vector<std::pair<int, int>> cells_from(const Packed& place) const;

  std::vector<Packed> centres_;
  std::vector<std::vector<Packed>> cells_;
};

}  // namespace trackbench::detectors
