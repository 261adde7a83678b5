#pragma once

#include "laser/boosting.hpp"
#include "laser/crf.hpp"

namespace trackbench::detectors {

struct LaserModel::Data {
  ByKind<std::vector<Stump>> stumps;  ///< Each kind against the others.
  CrfWeights weights{};

  [[nodiscard]] std::vector<ByKind<float>> score(std::span<const Shape> shapes) const {
    std::vector<ByKind<float>> scores(shapes.size());
    for (std::size_t i = 0; i < shapes.size(); ++i) {
      for (int kind = 0; kind < kind_count; ++kind) scores[i][kind] = boosted_score(stumps[kind], shapes[i]);
    }
    return scores;
  }
};

}  // namespace trackbench::detectors
