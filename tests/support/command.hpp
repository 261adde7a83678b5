#pragma once

#include <functional>
#include <map>
#include <string>
#include <vector>

#include "core/node.hpp"
#include "support/scratch.hpp"

namespace trackbench::test {

struct Finished {
  int code;
  std::string out;
  std::string err;

  [[nodiscard]] Node json() const { return parse_json(out, {"standard output"}); }
  /// A number from the JSON object that it printed.
  double operator[](std::string_view key) const;
};

/// The built program in the background. It is killed if it is still running when this ends.
class Running {
 public:
  /// `wrapper` is a command that starts it.
  explicit Running(const std::vector<std::string>& arguments, std::vector<std::string> wrapper = {});
  Running(const Running&) = delete;
  Running& operator=(const Running&) = delete;
  ~Running();

  [[nodiscard]] std::string output() const { return scratch_.read("out"); }
  /// Sends the signal, unless it is 0, and waits.
  Finished finish(int signal = 0);

 private:
  Scratch scratch_;
  int process_ = 0;
};

/// Waits up to a minute for a condition.
bool eventually(const std::function<bool()>& condition);

/// Runs the built program, without a shell.
Finished trackbench(const std::vector<std::string>& arguments);

using Row = std::map<std::string, std::string>;
/// The given columns of every row of a CSV file.
std::vector<Row> read_rows(const std::string& path, const std::vector<std::string>& columns);

}  // namespace trackbench::test
