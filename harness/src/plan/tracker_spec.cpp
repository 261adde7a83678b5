#include "plan/tracker_spec.hpp"

#include <algorithm>

#include "core/section.hpp"
#include "core/text.hpp"
#include "plan/plan.hpp"
#include "plugin/program.hpp"
#include "recordings/writer.hpp"

namespace trackbench::harness {
namespace {

const TrackerType& find_type(const std::string& name, const Registry& registry, const Location& where) {
  std::vector<std::string> known;
  for (const TrackerType& type : registry) {
    if (type.name == name) return type;
    known.push_back(type.name);
  }
  throw InputError(where, "unknown tracker " + quote(name) + suggestion(name, known));
}

}  // namespace

std::vector<std::string> TrackerSpec::option_names() const {
  std::vector<std::string> names;
  if (is_program()) {
    for (const Node& item : options.items) names.push_back(item.key);
    return names;
  }
  OptionList list;
  type.describe(list);
  for (const auto& entry : list.entries) names.push_back(entry.name);
  return names;
}

bool TrackerSpec::set(std::string_view key, const Node& value) {
  for (const std::string& prefix : {std::string("tracker."), name + ".", type.name + "."}) {
    if (!key.starts_with(prefix)) continue;
    key.remove_prefix(prefix.size());
    if (prefix != "tracker." || is_program()) return options.set_path(key, value);
    break;
  }
  const auto names = option_names();
  return std::find(names.begin(), names.end(), key) != names.end() && options.set_path(key, value);
}

std::string TrackerSpec::fingerprint() const {
  std::string text = type.name + to_json(options);
  std::vector<std::filesystem::path> named = files;
  for (const Node& option : options.items) named.emplace_back(option.text);
  for (const auto& file : named) {
    if (std::error_code ignored; std::filesystem::is_regular_file(file, ignored))
      text += recordings::checksum_of(file);
  }
  return text;
}

void TrackerSpec::check() const {
  if (is_program()) return;
  Section section(options, "tracker " + quote(name));
  type.describe(section);
  section.finish();
}

std::unique_ptr<Tracker> TrackerSpec::make(const Rig& rig, std::uint64_t seed) const {
  Section section(options, "tracker " + quote(name));
  return type.make(rig, section, seed);
}

Node tracker_file(const TrackerSpec& tracker, const std::string& name, const std::filesystem::path& folder) {
  Node document = tracker.launch;
  document.set("format", Node::of(1));
  document.set("name", Node::of(name));
  if (Node* own = document.find("folder"))
    own->text = std::filesystem::relative(own->text, folder).string();
  else
    document.set("tracker", Node::of(tracker.type.name));
  document.set("options", tracker.options);
  return document;
}

bool is_tracker_file(const Node& document) {
  return document.find("tracker") != nullptr || document.find("command") != nullptr;
}

TrackerSpec load_tracker(const std::string& argument, const Registry& registry, const Location& where) {
  const bool is_path = lower_case(argument).ends_with(".toml") || argument.find('/') != std::string::npos;
  const bool registered = std::any_of(registry.begin(), registry.end(),
                                      [&](const TrackerType& type) { return type.name == argument; });
  if (!registered && argument == recorded_tracker)
    return {argument,
            argument,
            {argument, "", [](const Rig& /*rig*/) { return false; }, [](OptionVisitor& /*visitor*/) {}}};
  const auto bundled = read_bundled(bundled_scenarios(), "trackers/", argument);
  if (registered || (!is_path && !bundled)) return {argument, argument, find_type(argument, registry, where)};
  const Node document = is_path ? read_toml(argument) : *bundled;
  Section file(document, "");
  file.check_format(1);
  file.text("description", "");
  TrackerSpec spec{file.text("name", std::filesystem::path(argument).stem().string()), argument};
  if (spec.name.empty()) file.fail("name", "\"name\" is empty");
  spec.options = file.table("options").node();
  spec.type = file.find("command") != nullptr
                  ? program_type(file)
                  : find_type(file.text("tracker"), registry, file.require("tracker").where);
  if (is_path) spec.files = {argument};
  if (spec.is_program()) {
    const std::filesystem::path folder = program_folder(file);
    for (const std::string& word : file.texts("command")) spec.files.push_back(folder / word);
    spec.launch = document;
    spec.launch.set("folder", Node::of(std::filesystem::absolute(folder / ".").string()));
  }
  file.finish();
  spec.check();
  return spec;
}

}  // namespace trackbench::harness
