#include <set>

#include "core/random.hpp"
#include "fuzz/targets/targets.hpp"
#include "support/catch.hpp"
#include "support/scratch.hpp"

namespace trackbench::test {
namespace {

std::string mutated(std::string bytes, RandomStream& random) {
  const auto anywhere = [&] { return random.bits() % (bytes.size() + 1); };
  for (std::uint32_t edits = 1 + random.bits() % 3; edits > 0; --edits) {
    const std::size_t at = anywhere();
    const std::array<std::string, 5> pieces{"", "\xff\xff\xff\x7f", std::string(4, '\0'),
                                            std::string(1, static_cast<char>(random.bits())),
                                            bytes.substr(anywhere(), 9)};
    const std::string& piece = pieces.at(random.bits() % pieces.size());
    bytes.replace(at, random.chance(0.7) ? piece.size() : random.bits() % 20, piece);
  }
  return bytes;
}

TEST_CASE("every parser survives its stored inputs, and seeded damage to them") {
  for (const auto& [name, target] : fuzz_targets()) {
    const std::set<std::filesystem::path> files(
        std::filesystem::directory_iterator(TRACKBENCH_SOURCE "/tests/fuzz/inputs/" + name), {});
    REQUIRE(!files.empty());
    for (const auto& file : files) {
      const std::string bytes = read_bytes(file);
      RandomStream random(1, "damage", file.filename().string());
      for (int round = 0; round < 60; ++round) {
        INFO(file.string() << ", round " << round);
        CHECK_NOTHROW(target(round == 0 ? bytes : mutated(bytes, random)));
      }
    }
  }
}

}  // namespace
}  // namespace trackbench::test
