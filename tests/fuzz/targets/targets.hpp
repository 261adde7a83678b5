#pragma once

#include <map>
#include <string>
#include <string_view>

namespace trackbench::test {

/// Reads any bytes. It may refuse them as the product would, but must not crash, hang or throw anything else.
using FuzzTarget = void (*)(std::string_view);

/// Each has its seeds, and the inputs that once broke it, in tests/fuzz/inputs/NAME.
const std::map<std::string, FuzzTarget>& fuzz_targets();

}  // namespace trackbench::test
