#pragma once

#include <string>
#include <vector>

#include "core/node.hpp"
#include "harness/request.hpp"

namespace trackbench::harness {

/// Stands for the tracks that a recording holds on a topic.
inline constexpr std::string_view recorded_tracker = "recorded";

/// A tracker with its settings, under the name that results show.
struct TrackerSpec {
  std::string name;
  std::string argument;  ///< What `--tracker` needs to name it again.
  TrackerType type;
  Node options = Node::table();
  std::vector<std::string> settings;  ///< The KEY=VALUE that it has taken.

  std::vector<std::filesystem::path> files;  ///< Its tracker file, and those that a command in that names.
  Node launch = Node::table();               ///< For a program: its tracker file, with an absolute folder.

  /// Of its options, and of the contents of its files and of those that its options name.
  [[nodiscard]] std::string fingerprint() const;
  /// An external program, whose options we cannot list.
  [[nodiscard]] bool is_program() const { return !type.describe; }
  [[nodiscard]] bool is_recorded() const { return !type.make; }
  [[nodiscard]] std::vector<std::string> option_names() const;

  /// Takes "KEY", "tracker.KEY" or "NAME.KEY". Returns false if it has no such option.
  bool set(std::string_view key, const Node& value);
  /// Throws InputError for a bad option.
  void check() const;
  [[nodiscard]] std::unique_ptr<Tracker> make(const Rig& rig, std::uint64_t seed) const;
};

/// A registered name or a tracker file. `where` is where the argument was written.
TrackerSpec load_tracker(const std::string& argument, const Registry& registry, const Location& where);

/// A tracker file that gives this tracker under `name`, when it is saved in `folder`.
Node tracker_file(const TrackerSpec& tracker, const std::string& name, const std::filesystem::path& folder);

bool is_tracker_file(const Node& document);

}  // namespace trackbench::harness
