#include <numeric>

#include "association/target.hpp"
#include "core/random.hpp"
#include "filters/resampling.hpp"
#include "particle/cloud.hpp"
#include "particle/options.hpp"
#include "perception/dbscan.hpp"
#include "perception/front_end.hpp"
#include "registry.hpp"

namespace trackbench::trackers {
namespace {

constexpr double top_speed = 36;  // m/s
constexpr double gate_square = 16;

/// Drops what is longer than any vehicle. Grass and a grazing barrier fall into many scraps, so those are
/// judged by the row that they form. Most beams end on such a row, while most pass through a row of people.
void drop_roadside(std::vector<Segment>& segments, const PlanarScan& scan, double max_length) {
  constexpr double largest_scrap = 1.2;  // m
  constexpr double widest_gap = 2.3;     // m
  std::vector<int> scraps;
  std::vector<int> returns(scan.points.size());
  std::vector<Vec2> places;
  for (const Segment& segment : segments) {
    if (segment.surface() > largest_scrap) continue;
    scraps.push_back(segment.points.front());
    returns[scraps.back()] = static_cast<int>(segment.points.size());
    places.push_back(segment.centroid);
  }
  std::vector<bool> roadside(scan.points.size());
  for (const Segment& row : group_by_label(scan, scraps, dbscan(places, widest_gap, 2))) {
    int hits = 0;
    for (const int point : row.points) hits += returns[point];
    const int beams = scan.points[row.points.back()].beam - scan.points[row.points.front()].beam;
    for (const int point : row.points) roadside[point] = row.extent > 0.6 * max_length && 2 * hits > beams;
  }
  std::erase_if(segments,
                [&](const Segment& s) { return s.extent > max_length || roadside[s.points.front()]; });
}

/// Thuy and Puente Leon's multimodal particle filter. The one particle set is stored cluster by cluster.
class ParticleTracker final : public Tracker {
 public:
  using Options = ParticleOptions;

  static bool supports(const Rig& rig) { return gives_objects(rig); }

  ParticleTracker(const Rig& rig, const Options& options, std::uint64_t seed)
      : options_(options), front_end_(rig, options.motion), random_(seed, "particles") {}

  /// Scanners that fire together are registered into one update.
  void process(const Measurement& measurement) override {
    if (!front_end_.listens_to(measurement)) return;
    if (!batch_.empty() &&
        (batch_.back().time != measurement.time || batch_.back().sensor == measurement.sensor))
      update();
    batch_.push_back(measurement);
  }

  std::vector<Track> tracks(Time time) override {
    if (!batch_.empty()) update();
    std::vector<Track> result;
    for (const Cluster& cluster : clusters_) {
      if (!cluster.life.reported(time)) continue;
      Track& track = result.emplace_back(
          cluster.life.to_track(cluster.estimate.shifted(to_seconds(time - time_)), time));
      track.yaw = angle_of(cluster.estimate.velocity);
      if (!options_.stable_ids) track.id = std::ssize(result);
    }
    return result;
  }

 private:
  struct Cluster {
    Cloud cloud;
    Estimate estimate;
    Lifecycle life;
    Trail trail;
    double extent = 0;  ///< Of the segment that last supported it.
    int support = -1;   ///< The feature that weighs most on it in this update.
    double log_likelihood = 0;
  };
  /// An object's reference point.
  struct Feature {
    Vec2 position;
    double sigma;
    double extent;
    bool may_move;
    PlanarScan* scan;
    std::vector<int> points;
    bool explained = false;
  };

  /// The six steps of the paper's section 6.
  void update() {
    const Time taken = batch_.front().time;
    scans_.clear();
    scans_.reserve(batch_.size());
    std::vector<Feature> features;
    for (const Measurement& measurement : batch_) extract_features(measurement, features);
    const double dt = start_step(taken);
    propagate_and_weigh(features, dt, to_seconds(time_ - taken));
    resample();
    for (Cluster& cluster : clusters_) judge(cluster, features, taken);
    split_and_merge();
    if (options_.births) give_birth(features, taken);

    auto scan = scans_.begin();
    for (const Measurement& measurement : std::exchange(batch_, {})) {
      if (std::holds_alternative<LidarScan>(measurement.data))
        front_end_.remember(measurement, std::move(*scan++));
    }
  }

  void extract_features(const Measurement& measurement, std::vector<Feature>& features) {
    if (std::holds_alternative<Detections>(measurement.data)) {
      for (const Observation& o : observe(measurement, front_end_.sensor(measurement))) {
        const double sigma = std::max(options_.sigma, std::sqrt((o.covariance.xx + o.covariance.yy) / 2));
        if (!o.background) features.push_back({o.position, sigma, 0, o.may_move, nullptr, {}});
      }
      return;
    }
    PlanarScan& scan = scans_.emplace_back(front_end_.labelled_scan(measurement));
    auto segments = split_at_jumps(scan, options_.jump_bias);
    drop_roadside(segments, scan, options_.max_length);
    if (options_.join_fragments)
      segments = pair_legs(scan, join_fragments(scan, std::move(segments), 1.5), {});
    for (Segment& segment : segments) {
      const bool moves = !options_.moving_only || segment.shows_motion();
      if (segment.extent > options_.max_length || (segment.is_background() && !moves)) continue;
      const double sigma = options_.sigma + 0.1 * std::min(segment.extent, 5.0);
      features.push_back({segment.centroid, sigma, segment.extent, moves, &scan, std::move(segment.points)});
    }
  }

  double start_step(Time taken) {
    const bool jumped = !started_ || std::chrono::abs(taken - time_) > std::chrono::seconds(10);
    if (jumped) {
      clusters_.clear();
      time_ = taken;
      started_ = true;
    }
    if (options_.resample_per_cluster) {
      std::erase_if(clusters_,
                    [&](const Cluster& c) { return c.life.expired(taken, front_end_.slowest_period()); });
    }
    if (clusters_.empty() && !options_.births) {
      spawn(batch_.front().sensor_motion.pose.position, options_.initial_spread, options_.particles, taken);
    }
    return to_seconds(std::max(taken, time_) - std::exchange(time_, std::max(taken, time_)));
  }

  /// `lag` is how late the features are.
  void propagate_and_weigh(std::vector<Feature>& features, double dt, double lag) {
    // How well each cluster as a whole predicts each feature. It sets the amplitudes A of Eq. 16.
    std::vector<std::vector<double>> fits(clusters_.size(), std::vector<double>(features.size()));
    std::vector<double> totals(features.size(), 1e-300);
    for (std::size_t c = 0; c < clusters_.size(); ++c) {
      const Estimate predicted = clusters_[c].estimate.shifted(dt - lag);
      for (std::size_t f = 0; f < features.size(); ++f) {
        const Covariance2 spread =
            predicted.position_covariance + isotropic(features[f].sigma + 0.1 * clusters_[c].extent);
        const Vec2 residual = features[f].position - predicted.position;
        if (mahalanobis2(residual, spread) > gate_square) continue;
        totals[f] += fits[c][f] =
            std::exp(log_gaussian(residual, spread)) * (clusters_[c].life.confirmed() ? 1 : 0.05);
        features[f].explained = true;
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
        if (share < 0.3) continue;
        const Vec2 place = features[f].position + lag * cluster.estimate.velocity - cluster.cloud.origin;
        terms.push_back({static_cast<float>(place.x), static_cast<float>(place.y),
                         static_cast<float>(features[f].sigma), static_cast<float>(share)});
        if (fits[c][f] > best) cluster.support = f;
        best = std::max(best, fits[c][f]);
      }
      cluster.log_likelihood = std::log((best + 1e-300) * (cluster.life.confirmed() ? 1 : 20));
      cluster.cloud.step({static_cast<float>(dt), noise_for(cluster, dt), terms, 1e-12F, random_.bits()});
    }
  }

  /// A young cluster gets more noise, because its few first particles cannot cover every velocity.
  [[nodiscard]] StepNoise noise_for(const Cluster& cluster, double dt) const {
    const double root = std::sqrt(dt);
    const double youth =
        options_.births ? 1 + 5 * std::exp(-to_seconds(time_ - cluster.life.born()) / 0.25) : 1;
    const double bulk = 1 + 0.8 * std::min(cluster.extent, 5.0);
    const double pace = 1 + 0.1 * norm(cluster.estimate.velocity);
    return {static_cast<float>(options_.position_noise * bulk * root),
            static_cast<float>(options_.speed_noise * youth * pace * root),
            static_cast<float>(options_.acceleration_noise * root),
            static_cast<float>(options_.heading_noise * std::sqrt(youth * pace) * root)};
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

  void judge(Cluster& cluster, const std::vector<Feature>& features, Time taken) {
    if (cluster.support < 0) {
      const Vec2 place = cluster.estimate.position;
      Sight sight = scans_.empty() ? front_end_.detector_sight(batch_.front())(place) : Sight::outside;
      for (const PlanarScan& scan : scans_) sight = std::min(sight, scan.look(place, 0.2, 0.3).sight);
      cluster.life.miss(taken, sight, period_of(front_end_.sensor(batch_.front())));
      return;
    }
    const Feature& feature = features[cluster.support];
    bool moves = feature.may_move;
    if (feature.scan != nullptr && options_.moving_only) {
      moves = cluster.trail.verify(*feature.scan, {*feature.scan, feature.points},
                                   norm(cluster.estimate.velocity));
    }
    cluster.extent = feature.extent;
    cluster.life.hit(taken, cluster.estimate, cluster.log_likelihood,
                     (feature.scan != nullptr ? 0.4 : 1) * feature.sigma, moves);
    cluster.life.number(last_id_);
    for (const int point : feature.points) feature.scan->points[point].moving = cluster.life.confirmed();
  }

  /// Dynamic k-means, started from the clusters as they are: a wide one splits, and close ones merge.
  void split_and_merge() {
    for (std::size_t c = 0, count = clusters_.size(); c < count; ++c) {
      const Covariance2& spread = clusters_[c].estimate.position_covariance;
      const bool coasts = options_.resample_per_cluster && clusters_[c].support < 0;
      if (coasts || spread.xx + spread.yy < std::pow(options_.cluster_radius / 2, 2)) continue;
      const Cloud whole = clusters_[c].cloud;
      const auto parts = dynamic_k_means(whole, options_.cluster_radius);
      for (const auto& members : parts) {
        Cloud part = whole.select(members);
        const Estimate estimate = part.estimate();
        if (&members == parts.data()) {
          clusters_[c].cloud = std::move(part);
          clusters_[c].estimate = estimate;
        } else if (!options_.births) {
          clusters_.push_back({std::move(part), estimate, {options_.lifecycle, time_, estimate.position}});
        }
      }
    }
    for (std::size_t a = 0; a < clusters_.size(); ++a) {
      for (std::size_t b = clusters_.size() - 1; b > a; --b) {
        if (!belong_together(clusters_[a], clusters_[b])) continue;
        if (!options_.resample_per_cluster) clusters_[a].cloud.absorb(clusters_[b].cloud);
        if (clusters_[a].support < 0 && clusters_[b].support >= 0 && options_.resample_per_cluster)
          std::swap(clusters_[a], clusters_[b]);
        clusters_[a].life.inherit(clusters_[b].life);
        clusters_.erase(clusters_.begin() + static_cast<std::ptrdiff_t>(b));
      }
    }
  }

  [[nodiscard]] bool belong_together(const Cluster& a, const Cluster& b) const {
    const double distance = norm(a.estimate.position - b.estimate.position);
    if (!options_.resample_per_cluster) return distance < options_.cluster_radius / 2;
    if (a.support >= 0 && a.support == b.support && !b.life.confirmed()) return true;
    const double speed = norm(a.estimate.velocity);
    const Vec2 offset =
        unrotate(b.estimate.position - a.estimate.position, a.estimate.velocity / std::max(speed, 1e-9));
    const bool alike = norm(a.estimate.velocity - b.estimate.velocity) < 0.8 + 0.3 * speed;
    const bool one_vehicle =
        options_.join_fragments && speed > 3.5 && std::abs(offset.x) < 4.5 && std::abs(offset.y) < 1.5;
    return alike && (distance < 0.3 || one_vehicle);
  }

  void give_birth(const std::vector<Feature>& features, Time taken) {
    for (const Feature& feature : features) {
      if (feature.explained || !feature.may_move) continue;
      spawn(feature.position, feature.sigma, options_.min_per_cluster, taken);
      clusters_.back().extent = feature.extent;
    }
  }

  void spawn(Vec2 centre, double half_width, int count, Time taken) {
    Cloud cloud(centre);
    for (int i = 0; i < count; ++i) {
      const Vec2 offset{random_.uniform(-1, 1), random_.uniform(-1, 1)};
      const double share = random_.uniform();
      cloud.add(centre + half_width * offset, top_speed * share * share, random_.uniform(-pi, pi));
    }
    const Estimate estimate = cloud.estimate();
    clusters_.push_back({std::move(cloud), estimate, {options_.lifecycle, taken, centre}});
  }

  Options options_;
  FrontEnd front_end_;
  RandomStream random_;
  std::vector<Measurement> batch_;
  std::vector<PlanarScan> scans_;
  std::vector<Cluster> clusters_;
  Time time_{};
  bool started_ = false;
  std::int64_t last_id_ = 0;
};

}  // namespace

TrackerType particle_type() {
  return tracker_type<Anchored<ParticleTracker>>("particle",
                                                 "Thuy and Puente Leon's multimodal particle filter");
}

}  // namespace trackbench::trackers
