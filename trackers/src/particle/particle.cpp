#include <numeric>

#include "association/target.hpp"
#include "core/random.hpp"
#include "filters/resampling.hpp"
#include "particle/cluster.hpp"
#include "particle/features.hpp"
#include "perception/front_end.hpp"
#include "registry.hpp"

namespace trackbench::trackers {
namespace {

/// Thuy and Puente Leon's multimodal particle filter. The one particle set is stored cluster by cluster.
class ParticleTracker final : public Tracker {
 public:
  using Options = ParticleOptions;

  static bool supports(const Rig& rig) { return gives_objects(rig); }

  ParticleTracker(const Rig& rig, const Options& options, std::uint64_t seed)
      : options_(options),
        front_end_(rig, options.motion, options.use_map && options.moving_only),
        random_(seed, "particles") {}

  /// Scanners that fire together are registered into one update.
  void process(const Measurement& measurement) override {
    if (!front_end_.listens_to(measurement)) return;
    if (!batch_.empty() &&
        (batch_.back().time != measurement.time || batch_.back().sensor == measurement.sensor))
      update();
    batch_.push_back(measurement);
  }

  std::vector<Track> tracks(Time time) override {
    constexpr double representative = 0.02;  // Of the paper's one set: a smaller cluster is no object.
    if (!batch_.empty()) update();
    std::vector<Track> result;
    for (const Cluster& cluster : clusters_) {
      if (options_.resample_per_cluster || options_.stable_ids
              ? !cluster.life.reported(time)
              : cluster.cloud.size() < representative * options_.particles || time - time_ > longest_delay)
        continue;
      Track& track = result.emplace_back(
          cluster.life.to_track(cluster.estimate.shifted(to_seconds(time - time_)), time));
      cluster.footprint.body.describe(track);
      if (!cluster.footprint.body.is_box()) track.yaw = angle_of(cluster.estimate.velocity);
      if (!options_.stable_ids) track.id = std::ssize(result);
      front_end_.move_to_world(track);
    }
    return result;
  }

 private:
  /// The six steps of the paper's section 6.
  void update() {
    const Time taken = batch_.front().time;
    period_ = period_of(front_end_.sensor(batch_.front()));
    const double dt = start_step(taken), lag = to_seconds(time_ - taken);
    scans_.clear();
    scans_.reserve(batch_.size());
    std::vector<ReferencePoint> features;
    for (const Measurement& measurement : batch_) extract_features(measurement, dt - lag, features);
    propagate_and_weigh(features, dt, lag);
    resample();
    for (Cluster& cluster : clusters_) judge(cluster, features, taken, dt);
    std::erase_if(clusters_, [](const Cluster& cluster) { return cluster.footprint.body.is_scenery(); });
    split_and_merge(clusters_, options_, time_, period_);
    if (options_.births) give_birth(features, taken);

    auto scan = scans_.begin();
    for (const Measurement& measurement : std::exchange(batch_, {})) {
      if (std::holds_alternative<LidarScan>(measurement.data))
        front_end_.remember(measurement, std::move(*scan++));
    }
  }

  /// Returns the time to the new step.
  double start_step(Time taken) {
    if (!started_ || std::chrono::abs(taken - time_) > longest_delay) {
      clusters_.clear();
      time_ = taken;
      started_ = true;
    }
    if (options_.resample_per_cluster) {
      for (const Cluster& c : clusters_)
        c.footprint.note_failure(c.life, clutter_, taken, period_, front_end_.slowest_period());
      std::erase_if(clusters_,
                    [&](const Cluster& c) { return c.life.expired(taken, front_end_.slowest_period()); });
    }
    if (clusters_.empty() && !options_.births) {
      spawn(batch_.front().sensor_motion.pose.position, options_.initial_spread, top_speed,
            options_.particles, taken);
    }
    return to_seconds(std::max(taken, time_) - std::exchange(time_, std::max(taken, time_)));
  }

  /// `ahead` is the time from the clusters' estimates to the measurement.
  void extract_features(const Measurement& measurement, double ahead, std::vector<ReferencePoint>& features) {
    if (std::holds_alternative<Detections>(measurement.data)) {
      for (const Observation& o : observe(front_end_.placed(measurement), front_end_.sensor(measurement))) {
        const double sigma = std::max(options_.sigma, std::sqrt((o.covariance.xx + o.covariance.yy) / 2));
        if (!o.background) features.push_back({o.position, isotropic(sigma), sigma, 0, o.may_move, nullptr});
      }
      return;
    }
    PlanarScan& scan = scans_.emplace_back(front_end_.labelled_scan(measurement));
    if (options_.keeps_outlines()) return add_centres_of_outlines(features, scan, ahead);
    add_centres_of_gravity(features, scan, object_segments(scan, options_), options_);
  }

  /// The returns are grouped by the outlines that the clusters predict, and the rest as they lie.
  void add_centres_of_outlines(std::vector<ReferencePoint>& features, PlanarScan& scan, double ahead) {
    constexpr double gate = 3.5;  // Deviations.
    std::vector<Claimant> claimants;
    claimants.reserve(clusters_.size());
    for (const Cluster& cluster : clusters_) claimants.push_back(cluster.claimant(ahead, scan.time, period_));
    Claims claims = claim_points(scan, object_segments(scan, options_), claimants, gate);
    for (int c = 0; c < std::ssize(clusters_); ++c) {
      Cluster& cluster = clusters_[c];
      Claim& claim = claims.by_track[c];
      if (claim.points.empty()) continue;
      const Body::Fix fix =
          cluster.footprint.locate(claim, claimants[c].estimate, scan, {cluster.life, scan.time}, period_);
      cluster.move_by(fix.moved);
      features.push_back({fix.centre, fix.noise + isotropic(options_.sigma / 2), fix.sigma, 0, false, &scan,
                          std::move(claim), c});
    }
    add_centres_of_gravity(features, scan, std::move(claims.unclaimed), options_);
  }

  /// `lag` is how late the features are.
  void propagate_and_weigh(std::vector<ReferencePoint>& features, double dt, double lag) {
    constexpr double gate_square = 16, per_extent = 0.1;
    constexpr double candidate_odds = 0.05;  // That a cluster without an id is an object.
    constexpr double least_share = 0.3;      // Smaller terms would draw neighbours together.
    constexpr double tiny = 1e-300;
    constexpr float unsupported_weight = 1e-12F;
    // How well each cluster as a whole predicts each feature. It sets the amplitudes A of Eq. 16.
    std::vector<std::vector<double>> fits(clusters_.size(), std::vector<double>(features.size()));
    std::vector<double> totals(features.size(), tiny);
    const auto prior = [&](const Cluster& cluster) { return cluster.life.confirmed() ? 1 : candidate_odds; };
    for (int c = 0; c < std::ssize(clusters_); ++c) {
      const Estimate predicted = clusters_[c].estimate.shifted(dt - lag);
      for (std::size_t f = 0; f < features.size(); ++f) {
        ReferencePoint& feature = features[f];
        const Covariance2 spread =
            predicted.position_covariance + feature.noise + isotropic(per_extent * clusters_[c].extent);
        const Vec2 residual = feature.position - predicted.position;
        // What no outline claims can only be a newcomer.
        if (options_.keeps_outlines() && feature.scan != nullptr && feature.owner < 0) continue;
        if (feature.owner != c && mahalanobis2(residual, spread) > gate_square) continue;
        totals[f] += fits[c][f] = std::exp(log_gaussian(residual, spread)) * prior(clusters_[c]);
        feature.explained = true;
      }
    }
    std::vector<WeightTerm> terms;
    for (std::size_t c = 0; c < clusters_.size(); ++c) {
      Cluster& cluster = clusters_[c];
      terms.clear();
      cluster.support = -1;
      double best = 0;
      for (int f = 0; f < std::ssize(features); ++f) {
        const double share = options_.resample_per_cluster ? fits[c][f] / totals[f] : 1;
        if (share < least_share) continue;
        terms.push_back(features[f].term(
            features[f].position + lag * cluster.estimate.velocity - cluster.cloud.origin, share));
        if (fits[c][f] > best) cluster.support = f;
        best = std::max(best, fits[c][f]);
      }
      cluster.log_likelihood = std::log((best + tiny) / prior(cluster));
      cluster.cloud.step({static_cast<float>(dt), cluster.noise(options_, time_, dt), terms,
                          unsupported_weight, random_.bits()});
    }
  }

  [[nodiscard]] int share_of_particles() const {
    return std::max<int>(options_.min_per_cluster,
                         options_.particles / std::max<int>(1, static_cast<int>(clusters_.size())));
  }

  void resample() {
    std::vector<int> counts(clusters_.size(), share_of_particles());
    if (!options_.resample_per_cluster && !clusters_.empty()) {
      std::vector<float> masses;
      masses.reserve(clusters_.size());
      for (const Cluster& c : clusters_)
        masses.push_back(std::accumulate(c.cloud.weights().begin(), c.cloud.weights().end(), 0.0F));
      std::fill(counts.begin(), counts.end(), 0);
      for (const int parent : trackers::resample(masses, options_.particles, random_.uniform()))
        ++counts[parent];
    }
    for (std::size_t c = 0; c < clusters_.size(); ++c)
      clusters_[c].cloud.resample(counts[c], random_.uniform());
    std::erase_if(clusters_, [](const Cluster& cluster) { return cluster.cloud.size() == 0; });
    for (Cluster& cluster : clusters_) cluster.estimate = cluster.cloud.estimate();
  }

  void judge(Cluster& cluster, const std::vector<ReferencePoint>& features, Time taken, double dt) {
    if (cluster.support < 0) {
      const Measurement placed = scans_.empty() ? front_end_.placed(batch_.front()) : Measurement{};
      Sight sight =
          scans_.empty() ? front_end_.detector_sight(placed)(cluster.estimate.position) : Sight::outside;
      for (const PlanarScan& scan : scans_)
        sight = std::min(sight, sight_of_outline(scan, cluster.claimant(0, taken, period_)));
      cluster.life.miss(taken, sight, period_);
      return;
    }
    const ReferencePoint& feature = features[cluster.support];
    bool moves = feature.may_move;
    if (feature.scan != nullptr) {
      moves = !options_.moving_only ||
              cluster.trail.verify(*feature.scan, {*feature.scan, feature.returns.points},
                                   norm(cluster.estimate.velocity));
      cluster.footprint.doubt(cluster.life, feature.returns, cluster.estimate.position, clutter_, taken,
                              period_);
    }
    cluster.extent = feature.extent;
    cluster.life.hit(taken, cluster.estimate, cluster.log_likelihood, feature.sigma, moves);
    cluster.life.number(last_id_);
    cluster.footprint.smooth(cluster.estimate.velocity, dt, {cluster.life, taken});
    cluster.footprint.settle(cluster.estimate, {cluster.life, taken}, period_);
    for (const int point : feature.returns.points)
      feature.scan->points[point].moving = cluster.life.confirmed();
  }

  void give_birth(const std::vector<ReferencePoint>& features, Time taken) {
    constexpr double speed_deviations = 3;
    for (const ReferencePoint& feature : features) {
      if (feature.explained || !feature.may_move) continue;
      Footprint footprint{Body(period_), feature.position};
      Estimate first = first_estimate(feature.position, feature.noise);
      const bool outlined = feature.scan != nullptr && options_.keeps_outlines();
      if (outlined) first = footprint.begin(*feature.scan, {*feature.scan, feature.returns.points});
      spawn(first.position, std::sqrt(first.position_covariance.xx),
            speed_deviations * std::sqrt(first.velocity_covariance.xx), options_.min_per_cluster, taken);
      clusters_.back().extent = outlined ? 0 : feature.extent;
      clusters_.back().footprint = footprint;
    }
  }

  /// Slow particles are the more numerous, as slow objects are.
  void spawn(Vec2 centre, double half_width, double fastest, int count, Time taken) {
    Cloud cloud(centre);
    for (int i = 0; i < count; ++i) {
      const Vec2 offset{random_.uniform(-1, 1), random_.uniform(-1, 1)};
      const double share = random_.uniform();
      cloud.add(centre + half_width * offset, fastest * share * share, random_.uniform(-pi, pi));
    }
    const Estimate estimate = cloud.estimate();
    clusters_.push_back({std::move(cloud), estimate, {options_.lifecycle, taken, centre}});
  }

  static constexpr double top_speed = 36;  // m/s

  Options options_;
  FrontEnd front_end_;
  RandomStream random_;
  ClutterMap clutter_;
  std::vector<Measurement> batch_;
  std::vector<PlanarScan> scans_;
  std::vector<Cluster> clusters_;
  Time time_{};
  double period_ = 0;  ///< Of the batch's sensor, s.
  bool started_ = false;
  std::int64_t last_id_ = 0;
};

}  // namespace

TrackerType particle_type() {
  return tracker_type<Anchored<ParticleTracker>>("particle",
                                                 "Thuy and Puente Leon's multimodal particle filter");
}

}  // namespace trackbench::trackers
