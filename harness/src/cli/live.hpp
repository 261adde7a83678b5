#pragma once

#include <functional>
#include <optional>
#include <string>

#include "trackbench/core/time.hpp"

/// What the commands that run until they are stopped share.
namespace trackbench::harness {

/// The function turns true at Ctrl-C or SIGTERM, or after `seconds`. A second signal ends the program at
/// once.
std::function<bool()> stop_request(std::optional<double> seconds);

/// A line on standard error that is rewritten in place. Off a terminal it shows nothing.
class StatusLine {
 public:
  StatusLine() = default;
  StatusLine(const StatusLine&) = delete;
  StatusLine& operator=(const StatusLine&) = delete;
  ~StatusLine() { clear(); }

  void show(const std::string& text);
  void clear();

 private:
  std::optional<std::chrono::steady_clock::time_point> shown_;
};

}  // namespace trackbench::harness
