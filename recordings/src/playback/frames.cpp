#include "playback/frames.hpp"

namespace trackbench::recordings {

void FrameHistory::add(const std::string& parent, const std::string& child, Time time,
                       const Transform& parent_from_child, bool moves) {
  constexpr Time memory = std::chrono::seconds(20);
  Link& link = links_.try_emplace(child, Link{parent, moves}).first->second;
  if (link.parent != parent || (!moves && !link.samples.empty())) return;
  link.samples[time] = parent_from_child;
  while (link.samples.size() > 100 && link.samples.begin()->first < time - memory)
    link.samples.erase(link.samples.begin());
}

std::optional<Transform> FrameHistory::find(const std::string& world, std::string frame, Time time) const {
  constexpr Time furthest = std::chrono::seconds(1);
  Transform result;
  for (std::size_t steps = 0; frame != world; ++steps) {
    const auto found = links_.find(frame);
    if (found == links_.end() || steps > links_.size()) return std::nullopt;
    const auto& samples = found->second.samples;
    auto after = samples.lower_bound(time);
    const auto before = after == samples.begin() ? after : std::prev(after);
    if (after == samples.end()) after = before;
    if (found->second.moves &&
        std::min(std::chrono::abs(time - before->first), std::chrono::abs(after->first - time)) > furthest)
      return std::nullopt;
    const double share =
        after == before ? 0 : to_seconds(time - before->first) / to_seconds(after->first - before->first);
    result = interpolate(before->second, after->second, share) * result;
    frame = found->second.parent;
  }
  return result;
}

}  // namespace trackbench::recordings
