#pragma once

#include <memory>

#include "harness/progress.hpp"
#include "trackbench/core/rig.hpp"
#include "trackbench/harness/step.hpp"

namespace trackbench::harness {

struct StepsRequest {
  std::string input;
  std::vector<std::string> settings;
  std::optional<std::int64_t> seed;  ///< For a scenario. Without it, the input is a recording.
};

/// Throws InputError for one that no result could hold.
void check_seed(std::int64_t seed);

/// A source, turned inside out: the caller asks for each step, and a thread plays a few ahead.
class Steps {
 public:
  explicit Steps(const StepsRequest& request);
  Steps(const Steps&) = delete;
  Steps& operator=(const Steps&) = delete;
  ~Steps();

  [[nodiscard]] const Rig& rig() const;
  /// None at the end. What the source has had to say is passed to `progress`, on this thread.
  std::optional<Step> next(Progress& progress);

 private:
  struct Player;

  std::unique_ptr<Player> player_;
};

}  // namespace trackbench::harness
