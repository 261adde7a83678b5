#pragma once

#include "association/clutter_map.hpp"
#include "filters/constant_velocity.hpp"
#include "legs/detection.hpp"
#include "trackbench/core/options.hpp"
#include "trackbench/core/track.hpp"

namespace trackbench::trackers {

struct PeopleOptions {
  double acceleration_noise = 1;
  double gate = 3;
  double confirm_score = 3;
  double max_coast = 2;

  void describe(OptionVisitor& option) {
    option("acceleration_noise", acceleration_noise, positive, "Spectral density, m2/s3.");
    option("gate", gate, positive, "Largest Mahalanobis distance of a match.");
    option("confirm_score", confirm_score, positive,
           "Evidence needed to report a person; a tenth of a second with both legs in view adds 1.");
    option("max_coast", max_coast, positive_up_to(60), "A person is forgotten when unseen this long, s.");
  }
};

/// People, known by the shape of their legs, and so found while they stand too.
class People {
 public:
  People(const PeopleOptions& options, double slowest_period)
      : options_(options), slowest_period_(slowest_period) {}

  void update(const std::vector<LegDetection>& detections, Time now, double period);
  [[nodiscard]] std::vector<Track> tracks(Time time) const;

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

  void forget(Time now);
  std::vector<int> match(const std::vector<LegDetection>& detections, Time now);
  void correct(Person& person, const LegDetection& detection, Time now, double period);
  void start(const LegDetection& detection, Time now);

  PeopleOptions options_;
  double slowest_period_;
  ClutterMap clutter_;
  std::vector<Person> people_;
  Time newest_{};
  std::int64_t last_id_ = 0;
};

}  // namespace trackbench::trackers
