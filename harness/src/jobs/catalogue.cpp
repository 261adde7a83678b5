#include <fmt/core.h>

#include "core/text.hpp"
#include "detection/findings.hpp"
#include "harness/catalogue.hpp"
#include "plan/plan.hpp"
#include "sensors/presets.hpp"

namespace trackbench::harness {
namespace {

struct Shelf {
  std::string title;
  std::span<const BundledFile> files;
  std::string folder;
};

std::string options_text(const std::vector<OptionList::Entry>& entries) {
  std::string text;
  for (const auto& entry : entries)
    text += fmt::format("{:<36} # {}\n", entry.name + " = " + entry.value, entry.help);
  return text;
}

template <class Options>
std::string options_of() {
  OptionList list;
  Options().describe(list);
  return options_text(list.entries);
}

std::string shelf_text(const Shelf& shelf) {
  std::string text = shelf.title + "\n";
  for (const std::string& name : bundled_names(shelf.files, shelf.folder)) {
    const Node document = *read_bundled(shelf.files, shelf.folder, name);
    text += fmt::format("  {:<26} {}\n", name, Section(document, "").text("description", ""));
  }
  return text;
}

}  // namespace

std::string look_up(const std::string& wanted, const Registry& registry) {
  const std::vector<Shelf> shelves{{"tracker-settings", bundled_scenarios(), "trackers/"},
                                   {"sensors", bundled_presets(), "sensors/"},
                                   {"rigs", bundled_presets(), "rigs/"},
                                   {"suites", bundled_scenarios(), "suites/"},
                                   {"scenarios", bundled_scenarios(), "scenes/"}};
  std::vector<std::string> known{"trackers", "kinds"};
  std::string text;
  if (wanted.empty() || wanted == "trackers") text = "trackers\n";
  for (const TrackerType& type : registry) {
    known.push_back(type.name);
    if (wanted.empty() || wanted == "trackers") text += fmt::format("  {:<26} {}\n", type.name, type.summary);
    if (wanted != type.name) continue;
    OptionList list;
    type.describe(list);
    text = fmt::format("# {}\n{}", type.summary, options_text(list.entries));
  }
  if (wanted == "kinds") text = find_bundled(bundled_kinds(), "", "built-in")->text;
  if (wanted == "detect") text = options_of<Detectors>();
  if (wanted == "train") {
    text = "# laser\n" + options_of<detectors::LaserTrainingOptions>() + "# camera\n" +
           options_of<detectors::CameraTrainingOptions>();
  }
  for (const Shelf& shelf : shelves) {
    known.push_back(shelf.title);
    for (const std::string& name : bundled_names(shelf.files, shelf.folder)) known.push_back(name);
    if (wanted.empty() || wanted == shelf.title) text += (text.empty() ? "" : "\n") + shelf_text(shelf);
    const BundledFile* file = find_bundled(shelf.files, shelf.folder, wanted);
    if (file == nullptr) continue;
    text = file->text;
    if (shelf.title == "sensors") {
      const Node preset = *read_bundled(shelf.files, shelf.folder, wanted);
      Section section(preset, "");
      text = fmt::format("# {}\n# Source: {}\n{}", section.text("description"),
                         section.text("source", "none"), options_text(sensors::describe_preset(preset)));
    }
  }
  if (text.empty()) throw InputError("nothing is named " + quote(wanted) + suggestion(wanted, known));
  return text;
}

}  // namespace trackbench::harness
