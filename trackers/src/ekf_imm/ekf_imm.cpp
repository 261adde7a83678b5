#include "association/claims.hpp"
#include "association/clutter_map.hpp"
#include "association/target.hpp"
#include "filters/imm.hpp"
#include "perception/front_end.hpp"
#include "registry.hpp"

namespace trackbench::trackers {
namespace {

/// Extended objects with an IMM filter each.
class EkfImm final : public Tracker {
 public:
  struct Options {
    double gate = 3.5;
    ImmOptions filter;
    SegmentationOptions segmentation;
    MotionEvidenceOptions motion;
    LifecycleOptions lifecycle;

    void describe(OptionVisitor& option) {
      option("gate", gate, positive, "How far a measurement may lie from its prediction, in deviations.");
      option.group("filter", filter);
      option.group("segmentation", segmentation);
      option.group("motion", motion);
      option.group("lifecycle", lifecycle);
    }
  };

  static bool supports(const Rig& rig) { return gives_objects(rig); }

  EkfImm(const Rig& rig, const Options& options, std::uint64_t /*seed*/)
      : options_(options), front_end_(rig, options.motion) {}

  void process(const Measurement& measurement) override {
    if (!front_end_.listens_to(measurement)) return;
    const Time time = measurement.time;
    const double period = period_of(front_end_.sensor(measurement));
    for (Object& object : objects_) object.prepare(time);
    note_failures(time, period);
    advance(objects_, time, front_end_.slowest_period());

    if (std::holds_alternative<LidarScan>(measurement.data)) {
      PlanarScan scan = front_end_.labelled_scan(measurement);
      update_from_scan(scan, period);

      front_end_.remember(measurement, std::move(scan));
    } else {
      update_from_points(objects_, observe(measurement, front_end_.sensor(measurement)), time, period,
                         options_.gate + 0.5, nullptr, front_end_.detector_sight(measurement),
                         [&](const Observation& first) {
                           return start(time, first_estimate(first.position, first.covariance), {});
                         });
    }
    for (Object& object : objects_) {
      const bool settled = object.life.confirmed() && to_seconds(time - object.life.born()) > 0.5;
      object.body.note_motion(object.filter.estimate(), settled ? 4 * period : 100);
    }
    std::erase_if(objects_, [](const Object& object) { return object.body.is_scenery(); });
    merge_duplicates(time, period);
    for (Object& object : objects_) object.life.number(last_id_);
  }

  std::vector<Track> tracks(Time time) override {
    std::vector<Track> result;
    for (const Object& object : objects_) {
      if (!object.life.reported(time)) continue;
      result.push_back(object.life.to_track(object.at(time), time));
      object.body.describe(result.back());
    }
    return result;
  }

 private:
  struct Object : Target<Imm> {
    Body body;
    Vec2 steady_velocity;
    Vec2 birthplace;
    int most_returns = 0;
    bool straightened = false;

    /// Swinging legs and half-hidden bodies disturb the last velocity, so a walker coasts on its recent mean.
    void prepare(Time now) {
      constexpr double smoothing_seconds = 0.6;
      const double dt = std::max(0.0, to_seconds(now - time));
      body.turn_by(filter.turn_rate() * dt);
      if (life.unseen(time) < 0.12) {
        const double share =
            life.confirmed()
                ? 1 - std::exp(-dt / std::min(smoothing_seconds, to_seconds(now - life.born()) / 3 + 1e-3))
                : 1;
        steady_velocity += share * (filter.estimate().velocity - steady_velocity);
        straightened = false;
      } else if (!body.is_box() && !std::exchange(straightened, true)) {
        filter.straighten(steady_velocity);
      }
    }

    [[nodiscard]] Claimant claimant(Time now, double period) const {
      return {at(now), &body, life.confirmed(), life.unseen(now) > std::max(0.15, 1.5 * period),
              life.furthest() > 4 && norm(filter.estimate().velocity) < 1};
    }
  };

  [[nodiscard]] Object start(Time time, const Estimate& first, const Body& body) const {
    return {{{first, options_.filter}, {options_.lifecycle, time, first.position}, time},
            body,
            {},
            first.position};
  }

  [[nodiscard]] Object start(const PlanarScan& scan, const Segment& segment) const {
    Body body;
    const auto fix = body.measure(positions(scan, segment.points, {}), segment.surface(),
                                  {segment.centroid, {}, {}, isotropic(1)}, scan, {});
    Estimate first =
        first_estimate(fix.centre, isotropic(body.is_box() ? std::min(fix.sigma, 0.3) : fix.sigma));
    // Close by, what is this small is on foot. A wider guess would let it leap to its neighbours.
    if (segment.extent < 2 * small_radius && scan.points[segment.points[0]].range < 8)
      first.velocity_covariance = isotropic(1.5);
    Object object = start(scan.time, first, body);
    object.most_returns = static_cast<int>(segment.points.size());
    return object;
  }

  void note_failures(Time time, double period) {
    for (const Object& object : objects_) {
      const bool vanished =
          object.life.unseen(time) > 1.5 * period && object.life.expired(time, front_end_.slowest_period());
      if (vanished && !object.life.confirmed()) clutter_.add(time, object.birthplace, object.most_returns);
    }
  }

  void update_from_scan(PlanarScan& scan, double period) {
    std::vector<Claimant> claimants;
    claimants.reserve(objects_.size());
    for (const Object& object : objects_) claimants.push_back(object.claimant(scan.time, period));
    Claims claims = claim_points(scan, find_segments(scan, options_.segmentation), claimants, options_.gate);

    for (std::size_t i = 0; i < claimants.size(); ++i) {
      const Claim& claim = claims.by_track[i];
      if (claim.points.empty()) {
        objects_[i].life.miss(scan.time, sight_of(claimants[i], scan), period);
      } else {
        Object& object = objects_[i];
        if (!object.life.confirmed()) {
          object.most_returns = std::max(object.most_returns, static_cast<int>(claim.points.size()));
          object.life.doubt(clutter_.rate(scan.time, claimants[i].estimate.position, object.most_returns) *
                            period);
        }
        correct(object, claimants[i].estimate, {scan, claim.points}, claim.surface, scan);
      }
    }
    for (const Segment& segment : pair_legs(scan, std::move(claims.unclaimed), options_.segmentation)) {
      if (segment.shows_motion()) objects_.push_back(start(scan, segment));
    }
  }

  static void correct(Object& object, const Estimate& predicted, const Segment& claim, double surface,
                      PlanarScan& scan) {
    const Vec2 to_scan_time = scan.points[claim.points.front()].time * predicted.velocity;
    const auto fix = object.body.measure(positions(scan, claim.points, predicted.velocity), surface,
                                         predicted, scan, to_scan_time);
    object.filter.move_by(fix.moved);
    object.life.move_by(fix.moved);
    object.correct(scan.time, fix.centre, fix.noise, fix.sigma,
                   object.trail.verify(scan, claim, norm(predicted.velocity)));
    for (const int point : claim.points) scan.points[point].moving = object.life.confirmed();
  }

  /// An object counts as absent only if no part of it could be hiding.
  static Sight sight_of(const Claimant& track, const PlanarScan& scan) {
    const Vec2 reach = std::max(0.2, 0.4 * track.body->size().x) * track.body->axis();
    Sight verdict = Sight::outside;
    for (const double side : {0.0, -1.0, 1.0}) {
      const Sight sight = scan.look(track.estimate.position + side * reach, 0.1, 0.2).sight;
      if (sight == Sight::hidden || sight == Sight::occupied) return Sight::hidden;
      verdict = std::min(verdict, sight);
    }
    return verdict;
  }

  void merge_duplicates(Time time, double period) {
    std::vector<Claimant> claimants;
    claimants.reserve(objects_.size());
    for (const Object& object : objects_) claimants.push_back(object.claimant(time, period));
    std::vector<bool> gone(objects_.size());
    for (std::size_t a = 0; a < objects_.size(); ++a) {
      for (std::size_t b = a + 1; b < objects_.size() && !gone[a]; ++b) {
        if (gone[b] || !(same_object(claimants[a], claimants[b]) || same_object(claimants[b], claimants[a])))
          continue;
        // The state that is in touch with the object survives, under the older id.
        const auto rank = [](const Claimant& c) {
          return std::tuple(c.confirmed, !c.coasting, c.body->is_box());
        };
        const bool first_stays = rank(claimants[a]) >= rank(claimants[b]);
        objects_[first_stays ? a : b].life.inherit(objects_[first_stays ? b : a].life);
        gone[first_stays ? b : a] = true;
      }
    }
    std::erase_if(objects_, [&](const Object& object) { return gone[&object - objects_.data()]; });
  }

  Options options_;
  FrontEnd front_end_;
  ClutterMap clutter_;
  std::vector<Object> objects_;
  std::int64_t last_id_ = 0;
};

}  // namespace

TrackerType ekf_imm_type() {
  return tracker_type<Anchored<EkfImm>>("ekf-imm", "Boxes and walkers under four interacting motion models");
}

}  // namespace trackbench::trackers
