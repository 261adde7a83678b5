#include <cstdlib>

#include "fuzz/targets/targets.hpp"

extern "C" int LLVMFuzzerTestOneInput(const char* bytes, std::size_t size) {
  static const char* const name = std::getenv("FUZZ_TARGET");
  static const auto target = trackbench::test::fuzz_targets().at(name != nullptr ? name : "");
  target({bytes, size});
  return 0;
}
