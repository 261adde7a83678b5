#pragma once

#include <map>
#include <optional>
#include <string>

#include "recordings/transform.hpp"
#include "trackbench/core/time.hpp"

namespace trackbench::recordings {

/// The last seconds of a tf tree.
class FrameHistory {
 public:
  void add(const std::string& parent, const std::string& child, Time time, const Transform& parent_from_child,
           bool moves);

  /// Interpolates each link. None if the chain is broken, or a moving link has no sample near that time.
  [[nodiscard]] std::optional<Transform> find(const std::string& world, std::string frame, Time time) const;

 private:
  struct Link {
    std::string parent;
    bool moves = false;
    std::map<Time, Transform> samples;
  };

  std::map<std::string, Link> links_;
};

}  // namespace trackbench::recordings
