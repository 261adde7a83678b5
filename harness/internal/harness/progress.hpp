#pragma once

#include <functional>
#include <string>

namespace trackbench::harness {

/// Ends a job. It is no std::exception, so that nothing takes it for one run's failure.
struct Cancelled {};

/// How a job speaks while it works. Any thread may call it. This base class says nothing.
class Progress {
 public:
  virtual ~Progress() = default;

  virtual void warn(const std::string& /*text*/) {}
  /// A step or a choice that the user should know of.
  virtual void note(const std::string& /*text*/) {}
  /// A passing state, which replaces the one before. Empty text ends it.
  virtual void status(const std::string& /*text*/) {}

  /// Called often. Throws Cancelled if the job should end.
  virtual void check() {}

  /// For the modules that take a function.
  std::function<void(const std::string&)> warner() {
    return [this](const std::string& text) { warn(text); };
  }
};

/// For the many runs of a search: it says nothing, but ends them with the job.
class Muted final : public Progress {
 public:
  explicit Muted(Progress& job) : job_(job) {}
  void check() override { job_.check(); }

 private:
  Progress& job_;
};

/// Turns true when a job that has no end of its own should stop.
using StopRequest = std::function<bool()>;

}  // namespace trackbench::harness
