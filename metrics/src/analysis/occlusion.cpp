#include <algorithm>
#include <utility>

#include "analysis/analysis.hpp"

namespace trackbench::metrics {
namespace {

constexpr Time grace = std::chrono::seconds(1);  // For a match to count as just before or just after a gap.
constexpr std::array<double, 4> gap_starts{0, 0.5, 1, 2};
constexpr std::array gap_names{"0-0.5 s", "0.5-1 s", "1-2 s", "over 2 s"};

struct Tally {
  Mean kept, error, covered;

  [[nodiscard]] std::vector<Metric> metrics() const {
    return {{"occlusions", kept.count()},
            {"occlusion_id_kept", kept.value()},
            {"occlusion_rmse", error.root()},
            {"occlusion_coverage", covered.value()}};
  }
};

/// A stretch in which a tracked object was hidden.
struct Gap {
  Time start;
  std::int64_t track;
  std::optional<Time> end;
  std::vector<std::optional<double>> errors;  ///< Per hidden frame; none where that track was not reported.
};

struct Watch {
  std::optional<Time> last_match;
  std::int64_t last_track = 0;
  std::optional<Gap> gap;
};

class Observer {
 public:
  void hidden(const Truth& truth, const JointFrame& frame) {
    Watch& watch = watches_[truth.id];
    if (!watch.gap && watch.last_match && frame.time - *watch.last_match <= grace)
      watch.gap = {frame.time, watch.last_track};
    if (!watch.gap) return;
    watch.gap->end.reset();
    const auto track = std::find_if(frame.tracks.begin(), frame.tracks.end(),
                                    [&](const Track& t) { return t.id == watch.gap->track; });
    watch.gap->errors.push_back(
        track != frame.tracks.end() ? std::optional(norm(track->position - truth.position)) : std::nullopt);
  }

  void visible(const Truth& truth, const Track* track, Time time) {
    Watch& watch = watches_[truth.id];
    if (watch.gap) {
      if (!watch.gap->end) watch.gap->end = time;
      if (track != nullptr || time - *watch.gap->end > grace) {
        close(*std::exchange(watch.gap, std::nullopt), track);
      }
    }
    if (track != nullptr) watch = {time, track->id, std::nullopt};
  }

  Tally all;
  std::map<std::ptrdiff_t, Tally> by_length;

 private:
  void close(const Gap& gap, const Track* track) {
    const double length = to_seconds(*gap.end - gap.start);
    const auto bin = std::upper_bound(gap_starts.begin(), gap_starts.end(), length) - gap_starts.begin() - 1;
    for (Tally* tally : {&all, &by_length[bin]}) {
      tally->kept.add(track != nullptr && track->id == gap.track ? 1 : 0);
      for (const auto& error : gap.errors) {
        tally->covered.add(error ? 1 : 0);
        if (error) tally->error.add(*error * *error);
      }
    }
  }

  std::map<std::int64_t, Watch> watches_;
};

}  // namespace

void add_occlusion(Evaluation& evaluation, const Matched& matched) {
  Observer observer;
  for (std::size_t f = 0; f < matched.frames.size(); ++f) {
    const JointFrame& frame = matched.frames[f];
    for (const Truth& truth : frame.truth) {
      if (truth.ignore && truth.hidden) observer.hidden(truth, frame);
    }
    for (const auto [truth, track] : matched.pairings(f)) {
      if (truth != nullptr) observer.visible(*truth, track, frame.time);
    }
  }
  for (const Metric& metric : observer.all.metrics()) evaluation.scores.metrics.push_back(metric);
  for (const auto& [bin, tally] : observer.by_length)
    evaluation.by_occlusion.push_back({gap_names.at(bin), {tally.metrics()}});
}

}  // namespace trackbench::metrics
