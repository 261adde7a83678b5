#pragma once

#include <functional>
#include <mutex>

#include "harness/results.hpp"

namespace trackbench::harness {

/// Keeps the film of each scenario's worst seed, for the worst scenarios. The outcome does not depend on the
/// order of the offers.
class FilmShelf {
 public:
  /// Whether the film of these runs, which are those of one simulation, would be kept now.
  [[nodiscard]] bool admit(std::span<const RunResult> runs);
  void put(std::span<const RunResult> runs, std::string film);
  /// Removes and returns their film; empty if it was not kept.
  std::string take(std::span<const RunResult> runs);
  /// Worst first.
  [[nodiscard]] std::vector<std::string> films() const;

 private:
  using Rank = std::tuple<double, std::string, std::int64_t>;

  static Rank rank_of(std::span<const RunResult> runs);

  std::mutex mutex_;
  std::map<Rank, std::string> films_;
};

/// One page that needs no network. With `findings` it is the preview of a scene, and has the player alone.
std::string report_html(const std::string& title, const Results& results,
                        const std::vector<std::string>& films,
                        const std::optional<std::vector<std::string>>& findings = {});

}  // namespace trackbench::harness
