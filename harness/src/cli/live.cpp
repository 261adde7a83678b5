#include "cli/live.hpp"

#include <fmt/core.h>
#include <unistd.h>

#include <atomic>
#include <csignal>

namespace trackbench::harness {
namespace {

std::atomic<bool> signalled = false;

}  // namespace

std::function<bool()> stop_request(std::optional<double> seconds) {
  struct sigaction action {};
  action.sa_handler = [](int /*signal*/) { signalled = true; };
  action.sa_flags = SA_RESETHAND | SA_RESTART;
  for (const int signal : {SIGINT, SIGTERM}) sigaction(signal, &action, nullptr);
  return [seconds, start = std::chrono::steady_clock::now()] {
    return signalled || (seconds && to_seconds(std::chrono::steady_clock::now() - start) >= *seconds);
  };
}

void StatusLine::show(const std::string& text) {
  const auto now = std::chrono::steady_clock::now();
  if ((shown_ && now - *shown_ < std::chrono::milliseconds(200)) || isatty(STDERR_FILENO) == 0) return;
  // Without wrapping, a long line stays one line.
  fmt::print(stderr, "\r\033[K\033[?7l{}\033[?7h", text);
  shown_ = now;
}

void StatusLine::clear() {
  if (shown_) std::fputs("\r\033[K", stderr);
  shown_.reset();
}

}  // namespace trackbench::harness
