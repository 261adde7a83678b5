#include <fmt/core.h>

#include "cli/commands.hpp"
#include "core/text.hpp"

namespace trackbench::harness {

void print_result(std::string_view text) {
  if (std::fwrite(text.data(), 1, text.size(), stdout) != text.size() || std::fflush(stdout) != 0) {
    throw InputError("cannot write to standard output");
  }
}

void warn(const std::string& text) { fmt::print(stderr, "warning: {}\n", text); }

void read_settings(const std::vector<std::string>& settings,
                   const std::function<void(OptionVisitor&)>& describe) {
  Node table{.kind = Node::Kind::table, .where = {"--set"}};
  for (const std::string& setting : settings) {
    auto [key, value] = parse_setting(setting);
    if (!table.set_path(key, std::move(value))) throw InputError({"--set"}, "unknown key " + quote(key));
  }
  Section section(table, "");
  describe(section);
  section.finish();
}

std::vector<double> parse_numbers(const std::string& flag, const std::string& text, std::string_view shape) {
  const auto pieces = split(text, ',');
  std::vector<double> numbers;
  for (const std::string& piece : pieces) {
    if (const auto number = parse_number(trim(piece))) numbers.push_back(*number);
  }
  if (numbers.size() != pieces.size() || pieces.size() != split(shape, ',').size()) {
    throw InputError({flag}, fmt::format("expected {}, not {}", shape, quote(text)));
  }
  return numbers;
}

}  // namespace trackbench::harness
