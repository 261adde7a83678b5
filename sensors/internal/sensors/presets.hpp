#pragma once

#include <optional>
#include <string>
#include <vector>

#include "core/bundle.hpp"
#include "core/section.hpp"

namespace trackbench {

/// The sensor presets, under "sensors/", and the rigs, under "rigs/".
std::span<const BundledFile> bundled_presets();

namespace sensors {

/// Every figure of a preset. Each help text starts by saying whether it is from a data sheet or assumed.
std::vector<OptionList::Entry> describe_preset(const Node& preset);

}  // namespace sensors
}  // namespace trackbench
