#include "trackbench/core/error.hpp"

namespace trackbench {
namespace {

std::string prefix(const Location& where) {
  if (where.file.empty()) return "";
  return where.file + (where.line > 0 ? ":" + std::to_string(where.line) : "") + ": ";
}

}  // namespace

InputError::InputError(const Location& where, const std::string& cause)
    : std::runtime_error(prefix(where) + cause) {}

}  // namespace trackbench
