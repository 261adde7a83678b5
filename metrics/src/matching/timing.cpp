#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "core/median.hpp"
#include "core/text.hpp"
#include "matching/ground.hpp"
#include "metrics/evaluation.hpp"
#include "metrics/object_csv.hpp"

namespace trackbench {
namespace {

Truth blend(const Truth& a, const Truth& b, double share) {
  Truth truth = share < 0.5 ? a : b;
  truth.position = a.position + share * (b.position - a.position);
  if (a.velocity && b.velocity) truth.velocity = *a.velocity + share * (*b.velocity - *a.velocity);
  if (a.yaw && b.yaw) truth.yaw = wrap_angle(*a.yaw + share * wrap_angle(*b.yaw - *a.yaw));
  return truth;
}

template <class Object>
std::string span_of(const Timeline<Object>& timeline) {
  return fmt::format("{} to {} s", format_time(timeline.front().time), format_time(timeline.back().time));
}

}  // namespace

Timeline<Truth> interpolate(const Timeline<Truth>& truth, const Timeline<Track>& tracks, Time max_gap) {
  if (tracks.empty()) return truth;
  // Where the tracks are silent for several of their periods, the truth's own frames stay, and count as
  // misses.
  std::vector<Time> times;
  std::vector<Time> steps;
  for (const auto& frame : tracks) {
    if (!times.empty()) steps.push_back(frame.time - times.back());
    times.push_back(frame.time);
  }
  const Time period = steps.empty() ? max_gap : median_of(std::move(steps));
  Time last = Time::min() / 2;
  auto next = tracks.begin();
  for (const auto& frame : truth) {
    for (; next != tracks.end() && next->time <= frame.time; ++next) last = next->time;
    const Time room = period - frame_tolerance;
    if (frame.time - last < room || (next != tracks.end() && next->time - frame.time < room)) continue;
    times.push_back(last = frame.time);
  }
  std::sort(times.begin(), times.end());

  Timeline<Truth> result(times.size());
  for (std::size_t i = 0; i < times.size(); ++i) result[i].time = times[i];
  std::map<std::int64_t, std::pair<Time, const Truth*>> previous;
  const auto first_after = [&](Time time) {
    return std::upper_bound(times.begin(), times.end(), time) - times.begin();
  };
  for (const auto& [time, objects] : truth) {
    for (const Truth& object : objects) {
      const auto [entry, fresh] = previous.try_emplace(object.id, time, &object);
      const auto [before, earlier] = std::exchange(entry->second, {time, &object});
      const bool joined = !fresh && time - before <= max_gap;
      const Time from = joined ? before + frame_tolerance : time - frame_tolerance - Time(1);
      for (auto i = first_after(from), end = first_after(time + frame_tolerance); i < end; ++i) {
        result[i].objects.push_back(
            joined ? blend(*earlier, object, to_seconds(times[i] - before) / to_seconds(time - before))
                   : object);
      }
    }
  }
  return result;
}

std::optional<std::string> timing_mismatch(const Timeline<Truth>& truth, const Timeline<Track>& tracks,
                                           bool will_interpolate) {
  if (truth.empty() || tracks.empty()) return std::nullopt;
  const std::size_t shared = truth.size() + tracks.size() - metrics::align(truth, tracks).size();
  const Time overlap =
      std::min(truth.back().time, tracks.back().time) - std::max(truth.front().time, tracks.front().time);
  const Time shorter =
      std::min(truth.back().time - truth.front().time, tracks.back().time - tracks.front().time);
  if (overlap + frame_tolerance < shorter / 2) {
    return fmt::format(
        "truth and tracks hardly overlap in time: the truth runs from {}, the tracks from {}; "
        "check their units and epochs",
        span_of(truth), span_of(tracks));
  }
  if (will_interpolate || 3 * shared >= 2 * std::min(truth.size(), tracks.size())) return std::nullopt;
  return fmt::format(
      "only {} instants are shared, within 1 ms, by the {} of the truth and the {} of the tracks; "
      "if they were sampled at different times, use --interpolate",
      shared, truth.size(), tracks.size());
}

}  // namespace trackbench
