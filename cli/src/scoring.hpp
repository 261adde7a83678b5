#pragma once

#include "flags.hpp"
#include "harness/score.hpp"

namespace trackbench::cli {

/// What `score` and `replay` share.
struct ScoreFlags {
  Scoring numbers;  ///< The flags that need no more parsing.
  std::string bearing, region, transform, truth_offset;
  bool json = false;
  bool details = false;

  void declare(CLI::App& app);
  [[nodiscard]] Scoring scoring() const;
  [[nodiscard]] Node values_of(const ScoreSummary& summary) const;
  [[nodiscard]] std::string text_of(const ScoreSummary& summary) const;
};

void add_matching(CLI::App& app, Matching& matching);

}  // namespace trackbench::cli
