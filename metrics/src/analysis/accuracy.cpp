#include <algorithm>

#include "analysis/analysis.hpp"
#include "core/covariance.hpp"

namespace trackbench::metrics {

std::vector<Pairing> Matched::pairings(std::size_t frame) const {
  const auto& scored = sequence.frames[frame];
  std::vector<Pairing> rows;
  rows.reserve(scored.truth.size() + scored.tracks.size());
  for (const auto& entry : scored.truth) rows.push_back({&frames[frame].truth[entry.source], nullptr});
  for (const auto& entry : scored.tracks) rows.push_back({nullptr, &frames[frame].tracks[entry.source]});
  for (const int index : matches[frame]) {
    const Candidate& match = scored.similarities[index];
    std::swap(rows[match.row].track, rows[scored.truth.size() + match.column].track);
  }
  std::erase_if(rows, [](const Pairing& row) { return row.truth == nullptr && row.track == nullptr; });
  return rows;
}

void add_accuracy(Evaluation& evaluation, const Matched& matched) {
  Mean position, speed, yaw, size, nees, right_class, delay;
  std::map<std::int64_t, std::optional<Time>> waiting_since;
  for (std::size_t f = 0; f < matched.frames.size(); ++f) {
    for (const auto [truth, track] : matched.pairings(f)) {
      if (truth == nullptr) continue;
      auto& since = waiting_since.try_emplace(truth->id, matched.frames[f].time).first->second;
      if (track == nullptr) continue;
      if (since) delay.add(to_seconds(matched.frames[f].time - *since));
      since.reset();

      const Vec2 error = track->position - truth->position;
      position.add(dot(error, error));
      if (truth->velocity && track->velocity)
        speed.add(std::pow(norm(*track->velocity) - norm(*truth->velocity), 2));
      if (truth->yaw && track->yaw) yaw.add(std::abs(wrap_angle(*track->yaw - *truth->yaw)));
      if (truth->length && track->length) size.add(std::abs(*track->length - *truth->length));
      if (truth->width && track->width) size.add(std::abs(*track->width - *truth->width));
      if (const auto& c = track->position_covariance; c && c->xx > 0 && determinant(*c) > 0)
        nees.add(mahalanobis2(error, *c));
      ++evaluation.confusion[{truth->object_class, track->object_class}];
      if (truth->object_class != ObjectClass::unknown && track->object_class != ObjectClass::unknown) {
        right_class.add(truth->object_class == track->object_class ? 1 : 0);
      }
    }
  }
  auto& metrics = evaluation.scores.metrics;
  metrics.insert(metrics.end(),
                 {{"position_rmse", position.root()},
                  {"speed_rmse", speed.root()},
                  {"yaw_error", yaw.value()},
                  {"size_error", size.value()},
                  {"nees", nees.value()},
                  {"class_accuracy", right_class.value()},
                  {"time_to_first_track", delay.value()},
                  {"never_tracked", static_cast<double>(waiting_since.size()) - delay.count()}});
}

void add_slices(Evaluation& evaluation, const Matched& matched, const RangeOf& range_of) {
  struct Tally {
    Mean error;
    double misses = 0;
    double false_reports = 0;
  };
  constexpr std::array<double, 5> band_starts{0, 10, 20, 40, 80};
  constexpr std::array band_names{"0-10 m", "10-20 m", "20-40 m", "40-80 m", "over 80 m"};
  constexpr std::array returns_starts{0, 1, 3, 6, 11, 31};
  constexpr std::array returns_names{"0", "1-2", "3-5", "6-10", "11-30", "over 30"};
  std::map<ObjectClass, Tally> by_class;
  std::map<std::ptrdiff_t, Tally> by_band, by_returns;
  for (std::size_t f = 0; f < matched.frames.size(); ++f) {
    for (const auto [truth, track] : matched.pairings(f)) {
      const ObjectState& object = truth != nullptr ? static_cast<const ObjectState&>(*truth) : *track;
      const double range = truth != nullptr && truth->range
                               ? *truth->range
                               : range_of(matched.frames[f].time, object.position);
      const auto band =
          std::upper_bound(band_starts.begin() + 1, band_starts.end(), range) - band_starts.begin() - 1;
      Tally* returns =
          truth == nullptr || !truth->hits
              ? nullptr
              : &by_returns[std::upper_bound(returns_starts.begin() + 1, returns_starts.end(), *truth->hits) -
                            returns_starts.begin() - 1];
      for (Tally* tally : {&by_class[object.object_class], &by_band[band], returns}) {
        if (tally == nullptr) continue;
        if (truth != nullptr && track != nullptr) {
          tally->error.add(std::pow(norm(track->position - truth->position), 2));
        } else {
          ++(truth != nullptr ? tally->misses : tally->false_reports);
        }
      }
    }
  }
  const auto to_slice = [](std::string_view name, const Tally& t) {
    const double tp = t.error.count();
    const auto share = [&](double rest) {
      return tp + rest > 0 ? std::optional(tp / (tp + rest)) : std::nullopt;
    };
    return Slice{std::string(name),
                 {{{"tp", tp},
                   {"fp", t.false_reports},
                   {"fn", t.misses},
                   {"recall", share(t.misses)},
                   {"precision", share(t.false_reports)},
                   {"position_rmse", t.error.root()}}}};
  };
  for (const auto& [object_class, tally] : by_class)
    evaluation.by_class.push_back(to_slice(to_string(object_class), tally));
  for (const auto& [band, tally] : by_band)
    evaluation.by_range.push_back(to_slice(band_names.at(band), tally));
  for (const auto& [band, tally] : by_returns) {
    Slice& slice = evaluation.by_returns.emplace_back(to_slice(returns_names.at(band), tally));
    // A false track has no returns on an object.
    std::erase_if(slice.scores.metrics,
                  [](const Metric& m) { return m.name == "fp" || m.name == "precision"; });
  }
}

}  // namespace trackbench::metrics
