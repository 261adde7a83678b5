#pragma once

#include <stdexcept>
#include <string>

namespace trackbench {

/// Where a piece of input came from: a file or a flag, and a line from 1 (0 when there is none).
struct Location {
  std::string file;
  int line = 0;
};

/// A fault in what the user gave. `what()` reads "file:line: cause"; the command line exits with 2.
class InputError : public std::runtime_error {
 public:
  explicit InputError(const std::string& cause) : std::runtime_error(cause) {}
  InputError(const Location& where, const std::string& cause);
};

}  // namespace trackbench
