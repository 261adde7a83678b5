#pragma once

#include <initializer_list>

#include "trackbench/metrics/score.hpp"

namespace trackbench::test {

/// Builds truth and tracks on the x axis, one frame a second.
struct Case {
  struct Row {
    std::int64_t id;
    double x;
    bool hidden = false;
  };

  Timeline<Truth> truth;
  Timeline<Track> tracks;

  Case& frames(int count, std::initializer_list<Row> truth_rows, std::initializer_list<Row> track_rows) {
    for (int i = 0; i < count; ++i) {
      const Time time = std::chrono::seconds(truth.size());
      truth.push_back({time, {}});
      tracks.push_back({time, {}});
      for (const Row& row : truth_rows) {
        truth.back().objects.push_back({{row.id, {row.x, 0}}, {}, {}, row.hidden, row.hidden});
      }
      for (const Row& row : track_rows) tracks.back().objects.push_back({{row.id, {row.x, 0}}});
    }
    return *this;
  }

  double operator[](std::string_view metric) const { return score(truth, tracks).find(metric).value(); }
};

}  // namespace trackbench::test
