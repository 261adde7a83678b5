#pragma once

#include <deque>

#include "trackbench/core/pose2.hpp"
#include "trackbench/core/time.hpp"

namespace trackbench::trackers {

/// Where candidates lately came to nothing. Sunlight, grass and foliage make many, all of few returns, so a
/// new one of that size in that place has more to prove.
class ClutterMap {
 public:
  void add(Time time, Vec2 position, int returns) {
    forget(time);
    failures_.push_back({time, position, returns});
  }

  /// The recent failures near a place that had at least two thirds as many returns, per second.
  double rate(Time now, Vec2 position, int returns) {
    constexpr double reach = 2;  // m
    constexpr double most_more = 1.5;
    forget(now);
    int count = 0;
    for (const Failure& failure : failures_) {
      const Vec2 offset = failure.position - position;
      count += most_more * failure.returns >= returns && dot(offset, offset) < reach * reach ? 1 : 0;
    }
    return count / memory;
  }

 private:
  static constexpr double memory = 4;  // s

  void forget(Time now) {
    while (!failures_.empty() && std::abs(to_seconds(now - failures_.front().time)) > memory)
      failures_.pop_front();
  }

  struct Failure {
    Time time;
    Vec2 position;
    int returns;
  };

  std::deque<Failure> failures_;
};

}  // namespace trackbench::trackers
