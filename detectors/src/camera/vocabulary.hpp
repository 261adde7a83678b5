#pragma once

#include "camera/model.hpp"

namespace trackbench::detectors {

/// Every training feature, and where it was.
struct Seen {
  std::vector<Descriptor> descriptors;
  std::vector<Occurrence> occurrences;

  void add(const Descriptor& descriptor, const Occurrence& occurrence) {
    descriptors.push_back(descriptor);
    occurrences.push_back(occurrence);
  }
  /// Largest first. What was seen only once is left out.
  [[nodiscard]] std::vector<Entry> entries(double distance) const;
};

/// The features that lie in the denser half of the mean-shift modes of (x, y, scale), view by view.
Seen in_dense_places(const Seen& seen, int views);

/// A vote's weight is the chance that a feature which matches its entry is that very occurrence, and neither
/// another nor background. `clutter` is how many features each of `background` stands for.
Codebook weigh(std::vector<Entry> entries, const std::vector<View>& views,
               std::span<const Feature> background, double clutter);

}  // namespace trackbench::detectors
