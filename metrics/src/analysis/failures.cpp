#include "analysis/failures.hpp"

#include "analysis/analysis.hpp"

namespace trackbench {

std::string to_string(Failure::Kind kind) {
  return kind == Failure::Kind::id_switch ? "switch" : kind == Failure::Kind::miss ? "miss" : "false";
}

namespace metrics {

void FailureLog::add(std::optional<std::int64_t> truth, std::optional<std::int64_t> track, Vec2 position) {
  if (truth && track) {
    std::int64_t& partner = partners_.try_emplace(*truth, *track).first->second;
    if (partner != *track)
      failures.push_back({Failure::Kind::id_switch, time_, time_, 1, truth, track, partner, position});
    partner = *track;
    return;
  }
  Run& run = truth ? misses_[*truth] : false_runs_[*track];
  if (run.last_frame == frame_ - 1) {
    failures[run.index].end = time_;
    ++failures[run.index].frames;
  } else {
    run.index = failures.size();
    failures.push_back({truth ? Failure::Kind::miss : Failure::Kind::false_track,
                        time_,
                        time_,
                        1,
                        truth,
                        track,
                        {},
                        position});
  }
  run.last_frame = frame_;
}

std::vector<Failure> list_failures(const Matched& matched) {
  FailureLog log;
  for (std::size_t f = 0; f < matched.frames.size(); ++f) {
    log.begin_frame(matched.frames[f].time);
    for (const auto [truth, track] : matched.pairings(f)) {
      const ObjectState* either = truth != nullptr ? static_cast<const ObjectState*>(truth) : track;
      log.add(truth != nullptr ? std::optional(truth->id) : std::nullopt,
              track != nullptr ? std::optional(track->id) : std::nullopt, either->position);
    }
  }
  return std::move(log.failures);
}

}  // namespace metrics
}  // namespace trackbench
