#pragma once

#include <mutex>
#include <optional>

#include "harness/progress.hpp"
#include "trackbench/core/time.hpp"

namespace trackbench::cli {

/// Writes to standard output, and throws if that fails.
void print_result(std::string_view text);

/// Standard error. The status is a line that is rewritten in place; off a terminal it shows nothing.
class Console final : public harness::Progress {
 public:
  Console() = default;
  Console(const Console&) = delete;
  Console& operator=(const Console&) = delete;
  ~Console() override { clear(); }

  void warn(const std::string& text) override { note("warning: " + text); }
  void note(const std::string& text) override;
  void status(const std::string& text) override;

  static bool is_terminal();

 private:
  void clear();

  std::mutex mutex_;
  std::optional<std::chrono::steady_clock::time_point> shown_;
};

/// Turns true at Ctrl-C or SIGTERM, or after `seconds`. A second signal ends the program at once.
harness::StopRequest stop_request(std::optional<double> seconds);

}  // namespace trackbench::cli
