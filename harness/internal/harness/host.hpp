#pragma once

#include <filesystem>
#include <string>
#include <vector>

namespace trackbench::harness {

/// What this code runs in. An interpreter that loads it sets both, before any job.
struct Host {
  std::filesystem::path code = "/proc/self/exe";  ///< The file that holds it.
  std::vector<std::string> command;               ///< What starts it as the command; empty if that file does.
};

inline Host& host() {
  static Host instance;
  return instance;
}

}  // namespace trackbench::harness
