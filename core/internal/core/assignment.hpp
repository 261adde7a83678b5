#pragma once

#include <span>
#include <vector>

namespace trackbench {

/// A pairing that is allowed, and what it is worth.
struct Candidate {
  int row = 0;
  int column = 0;
  double weight = 0;
};

/// The one-to-one pairing of greatest total weight, as indices into `candidates`, by ascending row.
/// Anything may stay unpaired, so a weight of zero or less is never chosen. The work grows with the number
/// of candidates, not with rows times columns.
std::vector<int> best_assignment(int rows, int columns, std::span<const Candidate> candidates);

}  // namespace trackbench
