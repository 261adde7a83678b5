#include "legs/people.hpp"

#include <utility>

#include "core/assignment.hpp"

namespace trackbench::trackers {
namespace {

constexpr double centre_sigma = 0.12;  // m
constexpr double surest_person = 20;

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
    // The better known a person is, the longer a gap is bridged: up to a fifth of a second.
    const double patience = slowest_period_ / 2 + 0.2 * person.score / surest_person;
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
    const bool vanished = unseen > std::max(0.4, 2.5 * slowest_period_);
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
      const double shrink = std::min(0.0, std::log(detections[column].returns / person.returns));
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
  person.returns += 0.2 * (detection.returns - person.returns);

  const bool walks = detection.is_leg && detection.is_new && norm(person.filter.estimate().velocity) > 0.5;
  const double evidence = detection.is_pair ? 1 : walks ? 0.4 : detection.is_leg ? -0.1 : -0.5;
  const double doubt = evidence > 0 ? clutter_.rate(now, detection.position, detection.returns) : 0;
  person.score =
      std::min(surest_person, person.score + evidence * std::min(period, 0.15) / 0.1 / (1 + doubt));
  if (person.id == 0 && person.score >= options_.confirm_score) person.id = ++last_id_;
}

void People::start(const LegDetection& detection, Time now) {
  // The second leg of a long stride is no new person.
  for (const Person& person : people_) {
    if (person.id > 0 && norm(person.filter.estimate().position - detection.position) < 0.5) return;
  }
  people_.push_back(
      {{{detection.position, {}, isotropic(centre_sigma), isotropic(1)}, options_.acceleration_noise},
       now,
       now,
       detection.position,
       static_cast<double>(detection.returns),
       detection.is_pair ? 1.0 : 0.0});
}

}  // namespace trackbench::trackers
