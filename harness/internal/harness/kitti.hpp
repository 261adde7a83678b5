#pragma once

#include "harness/request.hpp"
#include "harness/score.hpp"

namespace trackbench::harness {

struct KittiJob {
  std::string root, detections;
  std::string sequences = "validation";  ///< As recordings::kitti_sequences() takes them.
  Request request;                       ///< Its one tracker, and the settings for that.
  Matching matching = Matching::distance;
  bool offline = false;
  int jobs = 0;
  std::string out;
};

struct KittiSummary {
  /// By class: the scores of each labelled sequence, and last of all together, as "combined".
  std::map<std::string, std::vector<Slice>> scores;
  double frames_per_second = 0;  ///< Of the tracker alone, on one core.
  std::string failure;           ///< If the tracker failed. Nothing else is filled in then.
};

/// Tracks a detector's boxes on several sequences, and writes a result file for each.
KittiSummary run_kitti(const KittiJob& job, const Registry& registry, Progress& progress);

}  // namespace trackbench::harness
