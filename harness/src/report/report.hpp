#pragma once

#include <functional>
#include <mutex>

#include "results/results.hpp"

namespace trackbench::harness {

/// Keeps the film of each scenario's worst seed, for the worst scenarios. The outcome does not depend on the
/// order of the offers.
class FilmShelf {
 public:
  /// `runs` are those of one simulation. `develop` is called only if the film is kept.
  void offer(std::span<const RunResult> runs, const std::function<std::string()>& develop);
  /// Worst first.
  [[nodiscard]] std::vector<std::string> films() const;

 private:
  using Rank = std::tuple<double, std::string, std::int64_t>;

  std::mutex mutex_;
  std::map<Rank, std::string> films_;
};

/// One page that needs no network.
std::string report_html(const std::string& title, const Results& results,
                        const std::vector<std::string>& films);

}  // namespace trackbench::harness
