#pragma once

#include "matching/ground.hpp"
#include "matching/sequence.hpp"
#include "metrics/evaluation.hpp"

namespace trackbench::metrics {

/// CLEAR's pairs: for each frame, indices into its similarities.
using Matches = std::vector<std::vector<int>>;

/// Bernardin and Stiefelhagen's matching as TrackEval does it: a pair from the previous frame is kept.
Matches match_clear(const Sequence& sequence);
Counts::Clear count_clear(const Sequence& sequence, const Matches& matches);
/// Ristani et al.: the rows matched under the best one-to-one pairing of ids.
double count_identity(const Sequence& sequence);
/// Luiten et al.
std::array<Counts::Hota, Counts::thresholds> count_hota(const Sequence& sequence);

Counts count_all(const Sequence& sequence, const Matches& matches);

/// GOSPA with alpha = 2 (Rahmathullah et al.) and OSPA, averaged over the frames that are not empty.
void add_set_distances(Evaluation& evaluation, std::span<const JointFrame> frames, const Sequence& sequence,
                       const ScoreOptions& options);

}  // namespace trackbench::metrics
