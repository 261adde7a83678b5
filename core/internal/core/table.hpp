#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "trackbench/core/error.hpp"
#include "trackbench/core/time.hpp"

namespace trackbench {

/// Reads a table as people and spreadsheets save it: commas, semicolons (with decimal commas), tabs or
/// spaces; quoted fields; blank and `#` lines; a title above the header; headers in any case, with units.
class TableReader {
 public:
  /// The header is the first line that has all the `required` columns. With none required, there is no
  /// header.
  TableReader(const std::filesystem::path& path, const std::vector<std::string>& required);

  [[nodiscard]] std::optional<int> column(std::string_view name) const;

  /// Moves to the next row; false at the end.
  bool next();
  [[nodiscard]] int fields() const { return static_cast<int>(fields_.size()); }
  /// Empty when the row has no such field.
  [[nodiscard]] std::string_view text(int column) const;
  /// In SI units if the header names another unit.
  [[nodiscard]] double number(int column) const;
  /// None when the column is absent or the field is empty.
  [[nodiscard]] std::optional<double> optional_number(std::optional<int> column) const;
  [[nodiscard]] Time time(int column) const;

  [[nodiscard]] int line() const { return line_; }
  [[nodiscard]] Location where() const { return {file_, line_}; }
  [[noreturn]] void fail(const std::string& cause) const { throw InputError(where(), cause); }

 private:
  struct Column {
    std::string name;
    std::string unit;
    std::optional<double> scale;  ///< None for a unit that we do not know.
  };

  void find_header(const std::vector<std::string>& required);
  bool read_record();
  std::size_t read_quoted(std::size_t at);
  [[nodiscard]] std::string name_of(int column) const;
  [[nodiscard]] double scale_of(int column) const;

  std::string file_;
  std::string text_;
  std::size_t position_ = 0;
  int line_ = 0;
  int next_line_ = 1;
  char separator_ = ',';
  std::vector<Column> columns_;
  std::vector<std::string_view> fields_;
};

/// Text as one CSV field that a spreadsheet will not run as a formula.
std::string csv_field(std::string_view text);

}  // namespace trackbench
