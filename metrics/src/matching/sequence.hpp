#pragma once

#include <cstdint>
#include <limits>
#include <span>
#include <unordered_map>
#include <vector>

#include "core/assignment.hpp"

namespace trackbench::metrics {

/// TrackEval accepts a similarity this far under a threshold, except in its identity metrics.
inline constexpr double slack = std::numeric_limits<double>::epsilon();
inline constexpr double match_threshold = 0.5;

/// How a truth row takes part.
enum class Role : std::uint8_t {
  scored,
  distractor,  ///< Not scored, and takes the track paired with it out of the scoring.
  dropped,     ///< Not scored; a track paired with it stays, as in MOTChallenge's zero-marked rows.
};

/// One frame before ignored rows are taken out. Rows are truth, columns tracks, weights similarities above 0.
struct RawFrame {
  std::vector<std::int64_t> truth_ids;
  std::vector<Role> roles;
  std::vector<std::int64_t> track_ids;
  std::vector<Candidate> similarities;
};

/// All that CLEAR, Identity and HOTA need of a sequence, whatever the geometry. Ids are renumbered from 0.
class Sequence {
 public:
  struct Entry {
    int id;
    int source;  ///< Its row or column in the RawFrame.
  };
  struct ScoredFrame {
    std::vector<Entry> truth;
    std::vector<Entry> tracks;
    std::vector<Candidate> similarities;  ///< Between positions in `truth` and `tracks`.
    std::vector<int> pair_ids;            ///< For each similarity, its index in `pairs`.
  };
  struct IdPair {
    int truth;
    int track;
  };

  void add(const RawFrame& raw);

  std::vector<ScoredFrame> frames;
  std::vector<IdPair> pairs;       ///< Every two ids that are ever similar.
  std::vector<int> truth_lengths;  ///< Rows per id.
  std::vector<int> track_lengths;

 private:
  std::unordered_map<std::int64_t, int> truth_numbers_;
  std::unordered_map<std::int64_t, int> track_numbers_;
  std::unordered_map<std::int64_t, int> pair_numbers_;
};

/// The best pairing among similarities that reach the threshold, as indices into them.
std::vector<int> match_similar(std::size_t rows, std::size_t columns, std::vector<Candidate> similarities);

}  // namespace trackbench::metrics
