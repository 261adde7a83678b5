#include "core/table.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <map>

#include "core/files.hpp"
#include "core/text.hpp"
#include "trackbench/core/pose2.hpp"

namespace trackbench {
namespace {

constexpr int header_search_lines = 20;
constexpr std::size_t longest_record = 1 << 20;

std::optional<double> unit_scale(const std::string& unit) {
  static const std::map<std::string, double> scales{
      {"", 1},        {"-", 1},          {"s", 1},         {"sec", 1},
      {"seconds", 1}, {"utc", 1},        {"ms", 1e-3},     {"us", 1e-6},
      {"ns", 1e-9},   {"m", 1},          {"metres", 1},    {"meters", 1},
      {"cm", 0.01},   {"mm", 1e-3},      {"km", 1e3},      {"ft", 0.3048},
      {"m/s", 1},     {"km/h", 1 / 3.6}, {"mph", 0.44704}, {"rad", 1},
      {"radians", 1}, {"deg", pi / 180}, {"°", pi / 180},  {"degrees", pi / 180},
      {"%", 0.01},    {"px", 1},         {"pixels", 1}};
  const auto found = scales.find(unit);
  return found == scales.end() ? std::nullopt : std::optional(found->second);
}

/// The first separator that the line has, of those that cannot also be part of a number or a name.
char guess_separator(std::string_view line) {
  for (const char separator : {'\t', ';', ',', '|'}) {
    if (trim(line).find(separator) != std::string_view::npos) return separator;
  }
  return ' ';
}

std::string plain_name(std::string_view name) {
  std::string plain = lower_case(trim(name));
  std::replace(plain.begin(), plain.end(), ' ', '_');
  return plain;
}

std::string with_decimal_point(std::string_view field) {
  std::string text(field);
  std::replace(text.begin(), text.end(), ',', '.');
  return text;
}

/// A row may start with "#" too: with a spreadsheet's "#N/A", or with an id such as "#12".
bool is_comment(std::string_view rest, char separator) {
  if (!rest.starts_with('#')) return false;
  const std::string_view first = rest.substr(0, rest.find_first_of(std::string{separator, ' ', '\n'}));
  return separator == ' ' || first.size() == 1 || first.size() == rest.size() ||
         rest[first.size()] != separator;
}

}  // namespace

TableReader::TableReader(const std::filesystem::path& path, const std::vector<std::string>& required)
    : file_(path.string()), text_(read_text(path)) {
  if (text_.find('\n') == std::string::npos) std::replace(text_.begin(), text_.end(), '\r', '\n');
  if (!required.empty()) {
    find_header(required);
    return;
  }
  for (const std::string& line : split(std::string_view(text_).substr(0, 1 << 14), '\n')) {
    if (trim(line).empty() || line.front() == '#') continue;
    separator_ = guess_separator(line);
    if (separator_ == '\t') separator_ = ' ';
    break;
  }
}

void TableReader::find_header(const std::vector<std::string>& required) {
  Location best_line{file_, 1};
  std::vector<std::string> best_missing = required;
  while (next_line_ <= header_search_lines && position_ < text_.size()) {
    separator_ =
        guess_separator(std::string_view(text_).substr(position_, text_.find('\n', position_) - position_));
    if (text_[position_] == '#') ++position_;  // NumPy writes its header as a comment.
    read_record();
    columns_.clear();
    for (const std::string_view field : fields_) {
      const std::size_t bracket = std::min(field.find_first_of("(["), field.size());
      std::string unit = lower_case(field.substr(bracket));
      std::erase_if(unit, [](char c) { return std::string_view("()[] ").find(c) != std::string_view::npos; });
      columns_.push_back({plain_name(field.substr(0, bracket)), unit, unit_scale(unit)});
    }
    std::vector<std::string> missing;
    std::copy_if(required.begin(), required.end(), std::back_inserter(missing),
                 [&](const std::string& name) { return !column(name); });
    if (missing.empty()) return;
    if (missing.size() < best_missing.size()) {
      best_missing = missing;
      best_line = where();
    }
  }
  throw InputError(best_line, fmt::format("no column {}; the header needs {}", quote(best_missing.front()),
                                          join(required)));
}

std::optional<int> TableReader::column(std::string_view name) const {
  const std::string wanted = plain_name(name);
  std::optional<int> found;
  for (int i = 0; i < std::ssize(columns_); ++i) {
    if (columns_[i].name != wanted) continue;
    if (found) fail("two columns are named " + quote(name));
    found = i;
  }
  return found;
}

/// Unescapes the field that opens at `at`, in place, and returns the position after its closing quote.
std::size_t TableReader::read_quoted(std::size_t at) {
  const std::size_t start = ++at;
  std::size_t end = start;
  for (;; ++at) {
    if (at >= text_.size()) fail("a quoted field is never closed");
    if (text_[at] == '"' && text_[++at] != '"') break;
    if (text_[at] == '\n') ++next_line_;
    text_[end++] = text_[at];
  }
  fields_.push_back(trim(std::string_view(text_).substr(start, end - start)));
  return at;
}

/// Splits one record into fields. Returns whether any of them has content.
bool TableReader::read_record() {
  fields_.clear();
  line_ = next_line_++;
  const char separator = separator_;
  const char other_separator = separator == ' ' ? '\t' : separator;
  const char* const text = text_.c_str();
  const std::size_t size = text_.size();
  std::size_t at = position_;
  while (true) {
    while (text[at] == ' ' || (separator == ' ' && text[at] == '\t')) ++at;
    const bool quoted = text[at] == '"';
    if (quoted) at = read_quoted(at);
    const std::size_t start = at;
    while (at < size && text[at] != '\n' && text[at] != separator && text[at] != other_separator) ++at;
    std::string_view rest(text + start, at - start);
    const auto is_plain = [](char c) { return c > ' ' && c <= '~'; };
    if (!rest.empty() && !(is_plain(rest.front()) && is_plain(rest.back()))) rest = trim(rest);
    if (!quoted) {
      fields_.push_back(rest);
    } else if (!rest.empty() && !columns_.empty()) {
      fail("text follows a closing quote: " + quote(rest));
    }
    if (at - position_ > longest_record) fail("the line is longer than the limit of 1 MiB");
    if (at >= size || text_[at++] == '\n') break;
  }
  position_ = at;
  return std::any_of(fields_.begin(), fields_.end(), [](std::string_view field) { return !field.empty(); });
}

bool TableReader::next() {
  while (position_ < text_.size()) {
    if (is_comment(std::string_view(text_).substr(position_), separator_)) {
      position_ = std::min(text_.find('\n', position_), text_.size() - 1) + 1;
      ++next_line_;
    } else if (read_record()) {
      while (fields_.back().empty()) fields_.pop_back();
      if (!columns_.empty() && fields_.size() > columns_.size()) {
        fail(fmt::format("{} fields, but the header has {}", fields_.size(), columns_.size()));
      }
      return true;
    }
  }
  return false;
}

std::string_view TableReader::text(int column) const { return column < fields() ? fields_[column] : ""; }

std::string TableReader::name_of(int column) const {
  return "column " + (columns_.empty() ? std::to_string(column + 1) : quote(columns_[column].name));
}

double TableReader::scale_of(int column) const {
  if (columns_.empty()) return 1;
  if (!columns_[column].scale)
    fail(name_of(column) + " has the unknown unit " + quote(columns_[column].unit));
  return *columns_[column].scale;
}

double TableReader::number(int column) const {
  const std::string_view field = text(column);
  auto value = parse_number(field);
  if (!value && separator_ != ',') value = parse_number(with_decimal_point(field));
  if (!value) {
    fail(name_of(column) + (field.empty() ? " is empty" : ": " + quote(field) + " is not a finite number"));
  }
  return *value * scale_of(column);
}

std::optional<double> TableReader::optional_number(std::optional<int> column) const {
  if (!column || text(*column).empty()) return std::nullopt;
  return number(*column);
}

Time TableReader::time(int column) const {
  const std::string_view field = text(column);
  if (scale_of(column) == 1) {
    if (const auto exact = parse_time(separator_ == ',' ? std::string(field) : with_decimal_point(field))) {
      return *exact;
    }
  }
  const double seconds = number(column);
  if (std::abs(seconds) > 4.6e9) {
    fail(name_of(column) + ": " + quote(field) +
         " is too large for seconds; for another unit write the header as \"time [ns]\", [us] or [ms]");
  }
  return from_seconds(seconds);
}

std::string csv_field(std::string_view text) {
  std::string field;
  if (text.find_first_of("=+-@\t\r") == 0) field = "'";
  for (const char c : text) field.append(c == '"' ? 2 : 1, c);
  return field.find_first_of(",;\"\t\r\n") == std::string::npos ? field : '"' + field + '"';
}

}  // namespace trackbench
