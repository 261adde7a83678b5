#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "trackbench/core/track.hpp"

namespace trackbench {

/// What makes a track similar to an object.
enum class Matching : std::uint8_t {
  distance,        ///< Of their centres.
  ground_overlap,  ///< Intersection over union of their footprints. Both need a yaw, a length and a width.
  box_overlap,     ///< The same of their volumes. Both also need a z and a height.
};

struct ScoreOptions {
  double gate = 2;    ///< Match distance, m. Similarity falls from 1 to 0 over twice this.
  double cutoff = 2;  ///< GOSPA's and OSPA's c, m.
  double order = 2;   ///< GOSPA's and OSPA's p.
  Matching matching = Matching::distance;
};

struct Metric {
  std::string name;
  std::optional<double> value;  ///< None where the data cannot tell, such as yaw error without a yaw.
};

/// Named as the columns of results.csv. Ratios are fractions.
struct Scores {
  std::vector<Metric> metrics;

  /// None for an unknown name too.
  [[nodiscard]] std::optional<double> find(std::string_view name) const;
};

/// Scores tracks against truth. Frames whose times lie within 1 ms are one frame.
Scores score(const Timeline<Truth>& truth, const Timeline<Track>& tracks, const ScoreOptions& options = {});

}  // namespace trackbench
