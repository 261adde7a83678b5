#include "legs/people.hpp"

#include <utility>

#include "core/assignment.hpp"

namespace trackbench::trackers {
namespace {

constexpr double centre_sigma = 0.12;                     // m
constexpr double surest_person = 20;                      // Log-odds.
constexpr double slowest_walk = 0.5;                      // m/s
constexpr double longest_gap = 0.2, candidate_gap = 0.4;  // That are bridged, s.
constexpr double candidate_periods = 2.5;
constexpr double returns_gain = 0.2;  // Per scan.
constexpr double half_stride = 0.5;   // m

}  // namespace

void People::update(const std::vector<LegDetection>& detections, Time now, double period) {
  newest_ = now;
  forget(now);
  std::vector<bool> taken(detections.size());
  const std::vector<int> matches = match(detections, now);
  for (std::size_t i = 0; i < matches.size(); ++i) {
    if (matches[i] < 0) continue;
    taken[matches[i]] = true;
    correct(people_[i], detections[matches[i]], now, period);
  }
  for (std::size_t i = 0; i < detections.size(); ++i) {
    if (!taken[i] && detections[i].is_leg) start(detections[i], now);
  }
}

std::vector<Track> People::tracks(Time time) const {
  std::vector<Track> result;
  for (const Person& person : people_) {
    // Counted to the newest scan, so that latency is not taken for absence.
    const double unseen = to_seconds(newest_ - person.seen);
    // The better known a person is, the longer a gap is bridged.
    const double patience = slowest_period_ / 2 + longest_gap * person.score / surest_person;
    if (person.id == 0 || person.score < 1 || unseen > patience ||
        to_seconds(time - person.seen) > options_.max_coast)
      continue;
    const Estimate now = person.filter.estimate().shifted(to_seconds(time - person.time));
    result.push_back({{person.id, now.position, now.velocity, {}, {}, {}, ObjectClass::pedestrian},
                      1 - std::exp(-person.score / options_.confirm_score),
                      now.position_covariance});
  }
  return result;
}

void People::forget(Time now) {
  std::erase_if(people_, [&](const Person& person) {
    const double unseen = std::abs(to_seconds(now - person.seen));
    if (person.id > 0) return unseen > options_.max_coast || person.score < 0;
    const bool vanished = unseen > std::max(candidate_gap, candidate_periods * slowest_period_);
    if (vanished) clutter_.add(now, person.birthplace, static_cast<int>(person.returns));
    return vanished || person.score < -1;
  });
}

std::vector<int> People::match(const std::vector<LegDetection>& detections, Time now) {
  constexpr double log_miss_density = -6;
  constexpr double seniority = 4;
  std::vector<Candidate> candidates;
  for (int row = 0; row < std::ssize(people_); ++row) {
    Person& person = people_[row];
    if (now > person.time) person.filter.predict(to_seconds(now - std::exchange(person.time, now)));
    const Estimate expected = person.filter.estimate().shifted(to_seconds(now - person.time));
    const Covariance2 spread = expected.position_covariance + isotropic(centre_sigma);
    for (int column = 0; column < std::ssize(detections); ++column) {
      const Vec2 residual = detections[column].position - expected.position;
      if (norm(residual) > 1 || mahalanobis2(residual, spread) > options_.gate * options_.gate) continue;
      // A speck is a poor match for someone who usually gives many returns.
      const double shrink = std::min(0.0, std::log(detections[column].returns() / person.returns));
      const double weight = log_gaussian(residual, spread) - log_miss_density - 2 * shrink * shrink +
                            (person.id > 0 ? seniority : 0);
      if (weight > 0) candidates.push_back({row, column, weight});
    }
  }
  std::vector<int> matches(people_.size(), -1);
  for (const int index :
       best_assignment(static_cast<int>(people_.size()), static_cast<int>(detections.size()), candidates))
    matches[candidates[index].row] = candidates[index].column;
  return matches;
}

void People::correct(Person& person, const LegDetection& detection, Time now, double period) {
  const Vec2 carried = detection.position + to_seconds(person.time - now) * person.filter.estimate().velocity;
  person.filter.correct(carried, isotropic(centre_sigma));
  person.seen = std::max(person.seen, now);
  person.returns += returns_gain * (detection.returns() - person.returns);

  const bool walks = detection.is_new && norm(person.filter.estimate().velocity) > slowest_walk;
  const double evidence = evidence_of_legs(detection.is_pair, detection.is_leg, period, walks);
  const double doubt =
      evidence > 0 ? clutter_.rate(now, detection.position, static_cast<int>(detection.points.size())) : 0;
  person.score = std::min(surest_person, person.score + evidence / (1 + doubt));
  if (person.id == 0 && person.score >= options_.confirm_score) person.id = ++last_id_;
}

void People::start(const LegDetection& detection, Time now) {
  // The second leg of a long stride is no new person.
  for (const Person& person : people_) {
    if (person.id > 0 && norm(person.filter.estimate().position - detection.position) < half_stride) return;
  }
  people_.push_back(
      {{{detection.position, {}, isotropic(centre_sigma), isotropic(1)}, options_.acceleration_noise},
       now,
       now,
       detection.position,
       detection.returns(),
       detection.is_pair ? 1.0 : 0.0});
}

}  // namespace trackbench::trackers
