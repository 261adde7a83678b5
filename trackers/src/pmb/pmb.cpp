#include <fmt/format.h>

#include "anchored.hpp"
#include "association/jpda.hpp"
#include "perception/front_end.hpp"
#include "pmb/bystanders.hpp"
#include "pmb/judge.hpp"
#include "pmb/map_frame.hpp"
#include "pmb/scenery.hpp"
#include "registry.hpp"

namespace trackbench::trackers {
namespace {

/// It shows motion, or stands alone with no earlier scan to say that it has stood there.
bool may_be_new(const PlanarScan& scan, const Segment& segment) {
  constexpr double largest_unproven = 2, elbow_room = 1;  // m
  if (segment.shows_motion()) return true;
  if (segment.background > 0 || segment.extent > largest_unproven || segment.points.size() < 2) return false;
  const auto [first, last] = std::ranges::minmax(segment.points);
  const auto crowds = [&](int end, int next) {
    return next >= 0 && next < std::ssize(scan.points) &&
           norm(scan.points[next].position - scan.points[end].position) < elbow_room;
  };
  return !crowds(first, first - 1) && !crowds(last, last + 1);
}

/// A multi-Bernoulli filter of extended objects, in the frame of the scenery. A judge gives each candidate's
/// probability of being a real mover, and that decides what is reported.
class Pmb : public Tracker {
 public:
  struct Options {
    double gate = 3.5;
    double min_existence = 0.5;
    double confirm_existence = 0.85;
    double max_sigma = 1.8;
    double memory = 12;
    bool use_radar = true;
    bool bystanders = true;
    ImmOptions filter;
    SegmentationOptions segmentation;
    MotionEvidenceOptions motion;
    LifecycleOptions lifecycle{
        .confirm_score = 0, .confirm_distance = 0.2, .max_absence = 60, .max_coast = 3.5, .max_unproven = 50};
    std::vector<double> weights;  ///< Of the judge, while it is being fitted.

    void describe(OptionVisitor& option) {
      option("gate", gate, positive, "How far a measurement may lie from its prediction, in deviations.");
      option("min_existence", min_existence, fraction,
             "The probability of existence from which a track is reported.");
      option("confirm_existence", confirm_existence, fraction,
             "That from which a new track gets an id. Lower starts sooner, with more false tracks.");
      option(
          "max_sigma", max_sigma, positive,
          "A hidden vehicle is reported until its position is this uncertain, m; a walker, until 0.3 of it.");
      option("memory", memory, between(0, 600), "How long a lost object can get its id back, s.");
      option("use_radar", use_radar, "Whether radar is used beside lidar.");
      option("bystanders", bystanders,
             "Also report people who stand near a low scanner, unless it is on a road vehicle.");
      option.group("filter", filter);
      option.group("segmentation", segmentation);
      option.group("motion", motion);
      option.group("lifecycle", lifecycle);
    }
  };

  static bool supports(const Rig& rig) { return gives_objects(rig); }

  Pmb(const Rig& rig, const Options& options, std::uint64_t /*seed*/)
      : options_(options), front_end_(rig, options.motion), judge_(options.weights), frame_(rig) {
    const auto is_vehicle = [](const Platform& platform) { return platform.length > 2; };
    if (options.bystanders && std::none_of(rig.platforms.begin(), rig.platforms.end(), is_vehicle))
      bystanders_.emplace(front_end_.slowest_period());
  }

  void process(const Measurement& measurement) override {
    const SensorInfo& sensor = front_end_.sensor(measurement);
    if (!front_end_.listens_to(measurement) && !(options_.use_radar && sensor.kind == SensorKind::radar))
      return;
    const Time time = measurement.time;
    const double period = period_of(sensor);
    predict(time, period);
    newest_ = time;
    if (std::holds_alternative<LidarScan>(measurement.data)) {
      PlanarScan scan(measurement, sensor);
      frame_.place(scan, measurement.sensor);
      front_end_.label(measurement, scan);
      if (bystanders_ && sees_legs(sensor)) bystanders_->update(scan, period);
      update_from_scan(scan, period);
      frame_.learn(scan, measurement.sensor);
      front_end_.remember(measurement, std::move(scan));
    } else {
      Measurement placed = measurement;
      placed.sensor_motion = moved_by(frame_.map_from_world(), placed.sensor_motion);
      update_from_detections(placed, sensor);
    }
    for (Bernoulli& object : objects_) object.settle(time, period);
    std::erase_if(objects_, [&](const Bernoulli& object) { return object.body.is_scenery(); });
    merge_duplicates(objects_, time, period, inherit);
    period_ = period;
    for (Bernoulli& object : objects_) judge(object);
    label(time);
  }

  std::vector<Track> tracks(Time time) override {
    std::vector<Track> result;
    for (const Bernoulli& object : objects_) {
      if (!object.life.confirmed()) continue;
      Track track = track_of(object, time);
      const Covariance2 spread = object.at(time).position_covariance;
      const bool vague =
          object.life.unseen(time) > 0.3 &&
          std::sqrt(spread.xx + spread.yy) > options_.max_sigma * (object.body.is_box() ? 1 : 0.3);
      if (track.score >= options_.min_existence && !vague) result.push_back(std::move(track));
    }
    if (bystanders_) bystanders_->add_to(result, time, last_id_);
    for (Track& track : result) move_to_world(track);
    return result;
  }

 protected:
  void move_to_world(Track& track) const {
    const Pose2 world_from_map = inverse(frame_.map_from_world());
    const Vec2 axis = unit_vector(world_from_map.yaw);
    track.position = world_from_map * track.position;
    if (track.velocity) track.velocity = rotate(*track.velocity, axis);
    if (track.yaw) track.yaw = wrap_angle(*track.yaw + world_from_map.yaw);
    if (track.position_covariance) track.position_covariance = turned(*track.position_covariance, axis);
  }
  [[nodiscard]] const std::vector<Bernoulli>& objects() const { return objects_; }
  [[nodiscard]] JudgeInput input_of(const Bernoulli& object) const {
    return describe_to_judge(object, objects_, newest_, period_);
  }

 private:
  [[nodiscard]] Track track_of(const Bernoulli& object, Time time) const {
    constexpr double blind_life = 1;  // How long a verdict holds when the sensors fall silent, s.
    const Verdict& verdict = object.verdict;
    const Estimate& filtered = object.filter.estimate();
    const Estimate estimate = Estimate{filtered.position + verdict.offset, filtered.velocity,
                                       verdict.covariance, filtered.velocity_covariance}
                                  .shifted(to_seconds(time - object.time));
    const double blind = std::max(0.0, to_seconds(time - newest_) - front_end_.slowest_period());
    Track track{{object.life.id(), estimate.position, estimate.velocity},
                verdict.probability * std::exp(-blind / blind_life),
                estimate.position_covariance};
    object.body.describe(track);
    return track;
  }

  /// In a world unlike its examples, the judge may doubt what plainly moves. So that raises its odds.
  void judge(Bernoulli& object) const {
    constexpr double real_among_plain_movers = 0.9;  // The examples have a little more.
    constexpr double benefit = 10;  // Higher loses fewer real objects, and lets in more ghosts.
    object.verdict = judge_(input_of(object), judge_axes(object));
    double& chance = object.verdict.probability;
    if (object.moves_plainly() && chance < real_among_plain_movers)
      chance = std::min(real_among_plain_movers, benefit * chance / (benefit * chance + 1 - chance));
  }

  /// A candidate that is refuted would only keep returns from the background and from its neighbours.
  [[nodiscard]] bool is_gone(const Bernoulli& object, Time time) const {
    constexpr double refuted = 0.02, vanished = 0.05;
    constexpr double trial = 0.5;  // How long a candidate may take to show motion, s.
    return object.life.overdue(time, front_end_.slowest_period()) || object.time - time > longest_delay ||
           (object.life.confirmed() && object.existence < vanished) ||
           (object.verdict.probability < refuted && object.life.still(time) > trial);
  }

  static void inherit(Bernoulli& heir, const Bernoulli& other) {
    if (other.life.confirmed())
      heir.named = heir.life.confirmed() ? std::min(heir.named, other.named) : other.named;
    heir.moving_time = std::max(heir.moving_time, other.moving_time);
    heir.life.inherit(other.life);
    heir.body.inherit(other.body);
  }

  /// Objects that are gone or long hidden leave the filter, and those with an id are remembered.
  void predict(Time time, double period) {
    constexpr double lifetime = 100;  // s
    std::vector<Bernoulli> kept;
    kept.reserve(objects_.size());
    for (Bernoulli& object : objects_) {
      object.prepare(time);
      object.note_failure(clutter_, time, period, front_end_.slowest_period());
      object.existence *= std::exp(-std::max(0.0, to_seconds(time - object.time)) / lifetime);
      if (!is_gone(object, time))
        kept.push_back(std::move(object));
      else if (object.life.confirmed() && object.life.furthest() > 0.5)
        lost_.push_back(std::move(object));
    }
    objects_ = std::move(kept);
    for (Bernoulli& object : objects_) object.predict(time);
    std::erase_if(lost_, [&](const Bernoulli& object) {
      return std::abs(to_seconds(time - object.last.time)) > options_.memory;
    });
  }

  void update_from_scan(PlanarScan& scan, double period) {
    std::vector<Segment> segments = find_segments(scan, options_.segmentation);
    scenery_.relabel(scan, segments);
    const View view{scan.sensor, scan.spacing(1), scan.position_error, unrest_of(scan)};
    std::vector<Claimant> claimants;
    std::vector<double> detections;
    for (const Bernoulli& object : objects_) {
      Claimant& claimant = claimants.emplace_back(object.claimant(scan.time, period));
      // What has just been seen is most likely seen again, whatever stands near it.
      const bool in_touch = object.life.unseen(scan.time) < 1.5 * period;
      detections.push_back(in_touch ? 0 : object.detection_probability(claimant.estimate, scan, period));
      claimant.detection = object.existence * (in_touch ? 0.9 : std::max(detections.back(), 0.2));
    }
    Claims claims = claim_jointly(scan, segments, claimants, options_.gate);
    for (std::size_t i = 0; i < claimants.size(); ++i) {
      Bernoulli& object = objects_[i];
      Claim& claim = claims.by_track[i];
      object.shed_background(claim, scan, norm(claimants[i].estimate.velocity));
      object.update_existence(detections[i], claim.points.empty() ? 0 : claim.probability);
      if (claim.points.empty()) {
        const Sight sight = scan.look(claimants[i].estimate.position, 0.1, 0.2).sight;
        object.life.miss(scan.time,
                         object.life.confirmed() && sight != Sight::outside ? Sight::hidden : sight, period);
        if (sight != Sight::outside || object.life.unseen(scan.time) > front_end_.slowest_period())
          object.cues.add(cues_of_miss(sight), period);
        continue;
      }
      object.robust = true;
      object.view = view;
      object.take(claim, claimants[i].estimate, scan, clutter_, period);
      object.weigh(claim, scan, period);
      object.remember(scan.time);
    }
    for (const Segment& segment : pair_legs(scan, std::move(claims.unclaimed), options_.segmentation)) {
      if (!may_be_new(scan, segment)) continue;
      objects_.push_back(
          {ExtendedTarget::from(scan, segment, Body(period), options_.filter, options_.lifecycle), 0.3, view,
           shelter_around(scan, segment.centroid)});
      objects_.back().cues.add(cues_of(scan, segment), period);
      objects_.back().scanned = scan.time;
    }
  }

  /// A radar sees an object's near side, and less exactly than a lidar.
  void update_from_detections(const Measurement& measurement, const SensorInfo& sensor) {
    constexpr double clutter = 3e-4;  // Per square metre.
    const Time time = measurement.time;
    const bool radar = sensor.kind == SensorKind::radar;
    const double period = period_of(sensor);
    std::vector<Observation> observations = observe(measurement, sensor);
    for (Observation& observation : observations) {
      if (!radar) continue;
      const double depth = std::abs(observation.speed.value_or(0)) > 3.5 ? 1.8 : 0.3;
      observation.position += depth * observation.sight;
      observation.covariance = observation.covariance + covariance_along(observation.sight, 0.3 * depth, 0.1);
    }
    const View view{measurement.sensor_motion};
    Cues detected{};
    detected[was_hit] = detected[by_detector] = 1;
    std::vector<Estimate> predictions;
    std::vector<Source> sources;
    std::vector<bool> in_view;
    for (const Bernoulli& object : objects_) {
      Estimate& estimate = predictions.emplace_back(object.at(time));
      if (radar)
        estimate.position_covariance = estimate.position_covariance +
                                       covariance_along(object.body.axis(), 0.3 * object.body.size().x, 0.2);
      in_view.push_back(covers(sensor, measurement.sensor_motion, estimate.position));
      sources.push_back(
          {object.existence * (in_view.back() ? 0.85 : 0.1), radar && object.life.confirmed() ? 0.3 : 0});
    }
    const Jpda jpda(predictions, sources, observations, options_.gate + 0.5, clutter);
    for (int i = 0; i < std::ssize(predictions); ++i) {
      Bernoulli& object = objects_[i];
      if (object.scanned > time - std::chrono::milliseconds(200) && object.life.confirmed()) continue;
      // A detector does not say what is hidden, so its silence is weak evidence.
      object.update_existence(in_view[i] ? 1 - std::exp(-8 * period) : 0, jpda.detected(i));
      if (jpda.update(object, i, time)) {
        object.remember(time);
        object.view = view;
        detected[left_its_trail] = object.life.still(time) <= 0 ? 1 : 0;
        detected[return_count] = jpda.detected(i);
        object.cues.add(detected, period);
        continue;
      }
      if (in_view[i] || object.life.unseen(time) > front_end_.slowest_period())
        object.cues.add(cues_of_miss(in_view[i] ? Sight::silent : Sight::outside), period);
      object.life.miss(time,
                       !in_view[i]               ? Sight::outside
                       : object.life.confirmed() ? Sight::hidden
                                                 : Sight::silent,
                       period);
    }
    for (int j = 0; j < std::ssize(observations); ++j) {
      const Observation& first = observations[j];
      if (!first.may_move || jpda.unexplained(j) < 0.5) continue;
      objects_.push_back({{time, first_estimate(first.position, first.covariance), Body(period),
                           options_.filter, options_.lifecycle},
                          0.1 * jpda.unexplained(j),
                          view});
      detected[left_its_trail] = detected[return_count] = 0;
      objects_.back().cues.add(detected, period);
      if (first.speed) objects_.back().filter.correct_speed(first.sight, *first.speed, 0.5);
    }
  }

  /// Gives new objects their ids: that of a lost or hidden one if they fit it, which needs less proof.
  void label(Time time) {
    for (Bernoulli& object : objects_) {
      const bool earned = object.verdict.probability >= options_.confirm_existence &&
                          object.life.meets_options(object.filter.estimate().position);
      const bool plain = object.verdict.probability >= options_.min_existence && object.started < time;
      if (object.life.confirmed() || !(earned || plain) || object.life.unseen(time) > 0) continue;
      Bernoulli* best = nullptr;
      double highest = 0;
      for (std::vector<Bernoulli>* pool : {&objects_, &lost_}) {
        for (Bernoulli& other : *pool) {
          if (!other.life.confirmed() || other.last.time > object.started + std::chrono::milliseconds(100) ||
              other.life.unseen(time) < 0.08)
            continue;
          const double threshold = (other.body.is_box() ? -14 : -7) + (earned ? 0 : 3);
          const double margin =
              reunion_likelihood(other, object) + 0.5 * std::log(std::max(other.existence, 0.02)) - threshold;
          if (margin <= highest) continue;
          highest = margin;
          best = &other;
        }
      }
      object.named = time;
      if (best != nullptr) {
        inherit(object, *best);
        best->life.disown();
      }
      if (earned) object.life.admit(last_id_);
    }
    for (std::vector<Bernoulli>* pool : {&objects_, &lost_})
      std::erase_if(*pool, [](const Bernoulli& object) { return object.life.id() < 0; });
  }

  Options options_;
  FrontEnd front_end_;
  Judge judge_;
  MapFrame frame_;
  Scenery scenery_;
  std::optional<Bystanders> bystanders_;
  ClutterMap clutter_;
  std::vector<Bernoulli> objects_, lost_;
  std::int64_t last_id_ = 0;
  Time newest_{};
  double period_ = 0;
};

/// Reports every candidate, where its filter has it. Its velocity and yaw are the judge's two axes, and its
/// state holds whether it has an id and the judge's input.
class PmbCandidates final : public Pmb {
 public:
  struct Options : Pmb::Options {
    void describe(OptionVisitor& option) {
      Pmb::Options::describe(option);
      option("weights", weights, any_number, "Of the judge.");
    }
  };
  using Pmb::Pmb;

  std::vector<Track> tracks(Time time) override {
    constexpr auto interval = std::chrono::milliseconds(95);
    std::vector<Track> result;
    if (std::chrono::abs(time - reported_) < interval) return result;
    reported_ = time;
    for (const Bernoulli& object : objects()) {
      const auto [along, across] = judge_axes(object);
      Track& track = result.emplace_back(
          Track{{std::ssize(result) + 1, object.at(time).position, along, angle_of(across)}});
      move_to_world(track);
      track.state = fmt::format("{:d} {:.3f}", object.life.confirmed(), fmt::join(input_of(object), " "));
    }
    return result;
  }

 private:
  Time reported_{};
};

}  // namespace

TrackerType pmb_candidates_type() {
  return tracker_type<Anchored<PmbCandidates>>("pmb-candidates", "Examples for pmb's judge");
}

TrackerType pmb_type() {
  return tracker_type<Anchored<Pmb>>(
      "pmb", "Poisson multi-Bernoulli tracking of extended objects: the one to start with");
}

}  // namespace trackbench::trackers
