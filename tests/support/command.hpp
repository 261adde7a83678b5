#pragma once

#include <map>
#include <string>
#include <vector>

#include "core/node.hpp"

namespace trackbench::test {

struct Finished {
  int code;
  std::string out;
  std::string err;

  [[nodiscard]] Node json() const { return parse_json(out, {"standard output"}); }
  /// A number from the JSON object that it printed.
  double operator[](std::string_view key) const;
};

/// Runs the built program, without a shell.
Finished trackbench(const std::vector<std::string>& arguments);

using Row = std::map<std::string, std::string>;
/// The given columns of every row of a CSV file.
std::vector<Row> read_rows(const std::string& path, const std::vector<std::string>& columns);

}  // namespace trackbench::test
