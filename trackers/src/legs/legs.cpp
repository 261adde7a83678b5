#include "association/clutter_map.hpp"
#include "association/target.hpp"
#include "core/assignment.hpp"
#include "filters/constant_velocity.hpp"
#include "legs/detection.hpp"
#include "perception/front_end.hpp"
#include "registry.hpp"

namespace trackbench::trackers {
namespace {

/// People, known by the shape of their legs, and so found while they stand too.
class Legs final : public Tracker {
 public:
  struct Options {
    double acceleration_noise = 1;
    double gate = 3;
    double confirm_score = 3;
    double max_coast = 2;
    MotionEvidenceOptions motion;

    void describe(OptionVisitor& option) {
      option("acceleration_noise", acceleration_noise, positive, "Spectral density, m2/s3.");
      option("gate", gate, positive, "Largest Mahalanobis distance of a match.");
      option("confirm_score", confirm_score, positive,
             "Evidence needed to report a person; a tenth of a second with both legs in view adds 1.");
      option("max_coast", max_coast, positive_up_to(60), "A person is forgotten when unseen this long, s.");
      option.group("motion", motion);
    }
  };

  static bool supports(const Rig& rig) {
    return std::any_of(rig.sensors.begin(), rig.sensors.end(), sees_legs);
  }

  Legs(const Rig& rig, const Options& options, std::uint64_t /*seed*/)
      : options_(options), front_end_(rig, options.motion) {}

  void process(const Measurement& measurement) override {
    if (!sees_legs(front_end_.sensor(measurement))) return;
    const Time now = measurement.time;
    newest_ = now;
    forget(now);
    PlanarScan scan = front_end_.labelled_scan(measurement);
    const std::vector<LegDetection> detections = detect_legs(scan);
    front_end_.remember(measurement, std::move(scan));

    std::vector<bool> taken(detections.size());
    const std::vector<int> matches = match(detections, now);
    for (std::size_t i = 0; i < matches.size(); ++i) {
      if (matches[i] < 0) continue;
      taken[matches[i]] = true;
      correct(people_[i], detections[matches[i]], now, period_of(front_end_.sensor(measurement)));
    }
    for (std::size_t i = 0; i < detections.size(); ++i) {
      if (!taken[i] && detections[i].is_leg) start(detections[i], now);
    }
  }

  std::vector<Track> tracks(Time time) override {
    std::vector<Track> result;
    for (const Person& person : people_) {
      // Counted to the newest scan, so that latency is not taken for absence.
      const double unseen = to_seconds(newest_ - person.seen);
      // The better known a person is, the longer a gap is bridged: up to a fifth of a second.
      const double patience = front_end_.slowest_period() / 2 + 0.2 * person.score / highest_score;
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

 private:
  struct Person {
    ConstantVelocity filter;
    Time time;
    Time seen;
    Vec2 birthplace;
    double returns;  ///< The recent mean.
    double score = 0;
    std::int64_t id = 0;
  };

  static constexpr double centre_sigma = 0.12;  // m
  static constexpr double highest_score = 20;

  static bool sees_legs(const SensorInfo& sensor) {
    return sensor.kind == SensorKind::lidar && sensor.height < 0.8 && sensor.field_of_view > to_radians(30);
  }

  void forget(Time now) {
    std::erase_if(people_, [&](const Person& person) {
      const double unseen = std::abs(to_seconds(now - person.seen));
      if (person.id > 0) return unseen > options_.max_coast || person.score < 0;
      const bool vanished = unseen > std::max(0.4, 2.5 * front_end_.slowest_period());
      if (vanished) clutter_.add(now, person.birthplace, static_cast<int>(person.returns));
      return vanished || person.score < -1;
    });
  }

  std::vector<int> match(const std::vector<LegDetection>& detections, Time now) {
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

  void correct(Person& person, const LegDetection& detection, Time now, double period) {
    const Vec2 carried =
        detection.position + to_seconds(person.time - now) * person.filter.estimate().velocity;
    person.filter.correct(carried, isotropic(centre_sigma));
    person.seen = std::max(person.seen, now);
    person.returns += 0.2 * (detection.returns - person.returns);

    const bool walks = detection.is_leg && detection.is_new && norm(person.filter.estimate().velocity) > 0.5;
    const double evidence = detection.is_pair ? 1 : walks ? 0.4 : detection.is_leg ? -0.1 : -0.5;
    const double doubt = evidence > 0 ? clutter_.rate(now, detection.position, detection.returns) : 0;
    person.score =
        std::min(highest_score, person.score + evidence * std::min(period, 0.15) / 0.1 / (1 + doubt));
    if (person.id == 0 && person.score >= options_.confirm_score) person.id = ++last_id_;
  }

  void start(const LegDetection& detection, Time now) {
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

  Options options_;
  FrontEnd front_end_;
  ClutterMap clutter_;
  std::vector<Person> people_;
  Time newest_{};
  std::int64_t last_id_ = 0;
};

}  // namespace

TrackerType legs_type() {
  return tracker_type<Anchored<Legs>>(
      "legs", "People near a low scanner, standing or walking, by the shape of their legs");
}

}  // namespace trackbench::trackers
