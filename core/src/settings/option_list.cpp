#include <fmt/format.h>

#include "core/section.hpp"
#include "core/text.hpp"

namespace trackbench {
namespace {

std::string as_toml(const std::string* value) { return quote(*value); }
std::string as_toml(const std::vector<double>* values) {
  return fmt::format("[{:.6g}]", fmt::join(*values, ", "));
}
std::string as_toml(const auto* value) { return fmt::format("{}", *value); }

}  // namespace

void OptionList::visit(const Option& option) {
  std::vector<std::string> path = groups_;
  path.emplace_back(option.name);
  std::string help(option.help);
  if (!option.choices.empty()) help += " One of: " + join(option.choices) + ".";
  entries.push_back(
      {join(path, "."), std::visit([](const auto* value) { return as_toml(value); }, option.value), help});
  Entry& entry = entries.back();
  entry.bound = option.bound;
  entry.whole = std::holds_alternative<int*>(option.value);
  if (entry.whole) entry.number = *std::get<int*>(option.value);
  if (const auto* value = std::get_if<double*>(&option.value)) entry.number = **value;
}

}  // namespace trackbench
