#include "fusion/layer.hpp"

#include <algorithm>
#include <utility>

#include "association/nearest_neighbour.hpp"

namespace trackbench::trackers::fusion {

void FusionLayer::update(const Measurement& measurement, SensorModule& module, double period) {
  const Time now = measurement.time;
  std::erase_if(hypotheses_, [&](const Hypothesis& h) { return now > h.expires || now < h.time; });
  std::vector<Forecast> predictions;
  predictions.reserve(hypotheses_.size());
  for (const Hypothesis& h : hypotheses_) {
    predictions.push_back({h.state.model(), h.state.estimate().shifted(to_seconds(now - h.time)),
                           h.state.yaw(), h.movement.observed_moving()});
  }
  for (const Report& report : module.interpret(measurement, predictions)) {
    if (report.hypothesis < 0) {
      // It starts as a point until a velocity says which of a box's readings is right.
      const Proposal first{Model::point, report.proposals.back().position, report.proposals.back().sigma};
      hypotheses_.push_back({{first, first_estimate(first.position, {})},
                             {options_.movement, first.position},
                             now,
                             now,
                             now,
                             now});
    }
    Hypothesis& h = report.hypothesis < 0 ? hypotheses_.back() : hypotheses_[report.hypothesis];
    const double dt = to_seconds(now - std::exchange(h.time, now));
    if (dt > 0) h.state.predict(dt);
    apply(h, report, measurement, module, period);
    select(h);
    classify(h, std::min(dt, 2 * period));
    const double patience =
        h.movement.observed_moving() ? std::min(options_.max_coast, to_seconds(now - h.born)) : 0.15;
    h.expires = std::max(h.expires, now + from_seconds(std::max(patience, 2.5 * period)));
  }
  merge_duplicates();
}

void FusionLayer::apply(Hypothesis& h, const Report& report, const Measurement& measurement,
                        const SensorModule& module, double period) {
  std::erase_if(h.sensors, [&](const auto& entry) { return entry.second.valid_until < h.time; });
  for (const Measured& measured : report.observation) h.state.correct(measured);
  h.last_detected = h.time;

  Contribution& own = h.sensors[measurement.sensor];
  own.valid_until = h.time + from_seconds(2.5 * period);
  own.observes = !report.observation.empty();
  own.proposals = report.proposals;
  own.proposed_at = h.time;
  for (int i = 0; i < model_count; ++i) {
    const auto model = static_cast<Model>(i);
    const bool proposes = std::any_of(own.proposals.begin(), own.proposals.end(),
                                      [&](const Proposal& p) { return p.model == model; });
    own.supports[i] = module.supports(model);
    own.proposal_runs[i] = proposes ? own.proposal_runs[i] + 1 : 0;
    // A point observation from a sensor that cannot see boxes still steers a box, but is no vote for one.
    if (model == h.state.model() && !own.supports[i]) own.observes = false;
  }
  using Says = MovementObservation::Says;
  own.confirmations = report.movement.says == Says::moving ? own.confirmations + 1 : 0;
  own.no_movement =
      report.movement.says == Says::not_moving ? std::optional(report.movement.direction) : std::nullopt;
}

void FusionLayer::select(Hypothesis& h) const {
  std::array<Votes, model_count> votes{};
  std::array<const Contribution*, model_count> proposers{};
  for (const auto& [sensor, own] : h.sensors) {
    for (int i = 0; i < model_count; ++i) {
      if (!own.supports[i]) continue;
      const bool proposes = own.proposal_runs[i] >= options_.selection.proposal_cycles;
      ++votes[i].supporting;
      votes[i].proposing += proposes ? 1 : 0;
      votes[i].currently_supporting +=
          proposes || (own.observes && static_cast<Model>(i) == h.state.model()) ? 1 : 0;
      if (proposes && (proposers[i] == nullptr || own.proposed_at > proposers[i]->proposed_at))
        proposers[i] = &own;
    }
  }
  const Choice choice = select_model(h.state.model(), votes, options_.selection);
  if (!choice.initialise) return;
  const Contribution& proposer = *proposers[static_cast<int>(choice.model)];
  const Estimate before = h.state.estimate();
  Proposal proposal = best_of(proposer.proposals, choice.model);
  proposal.position += to_seconds(h.time - proposer.proposed_at) * before.velocity;
  h.state = {proposal, before};
  h.movement.move_by(proposal.position - before.position);
  for (auto& [sensor, own] : h.sensors) {
    own.observes = own.proposal_runs[static_cast<int>(choice.model)] > 0;
    own.proposal_runs = {};
  }
}

/// The sensor's first choice, or on a road the one that lies along it.
const Proposal& FusionLayer::best_of(const std::vector<Proposal>& proposals, Model model) const {
  const auto merit = [&](const Proposal& p) {
    const auto road = road_at(p.position);
    return p.model != model ? -1 : road && std::abs(dot(*road, unit_vector(p.yaw))) > 0.9 ? 1 : 0;
  };
  return *std::max_element(proposals.begin(), proposals.end(),
                           [&](const Proposal& a, const Proposal& b) { return merit(a) < merit(b); });
}

std::optional<Vec2> FusionLayer::road_at(Vec2 place) const {
  const std::vector<double>& r = options_.roads;
  for (std::size_t i = 0; i + 5 <= r.size(); i += 5) {
    const Vec2 run{r[i + 2] - r[i], r[i + 3] - r[i + 1]};
    const Vec2 local = unrotate(place - Vec2{r[i], r[i + 1]}, run / norm(run));
    if (std::abs(local.y) <= r[i + 4] / 2 && std::abs(local.x - norm(run) / 2) <= norm(run) / 2)
      return run / norm(run);
  }
  return std::nullopt;
}

void FusionLayer::classify(Hypothesis& h, double dt) {
  constexpr double off_road_doubt = 12;
  int confirmations = 0;
  std::vector<Vec2> no_movement;
  for (const auto& [sensor, own] : h.sensors) {
    confirmations += own.confirmations;
    if (own.no_movement) no_movement.push_back(*own.no_movement);
  }
  const Estimate estimate = h.state.estimate();
  const bool off_road = !options_.roads.empty() && !road_at(estimate.position);
  h.movement.update(dt, estimate, confirmations, no_movement, off_road ? off_road_doubt : 1);
  if (h.id == 0 && h.movement.observed_moving()) h.id = ++last_id_;
}

/// Sensors see different parts of a vehicle, and each may have started a hypothesis for it.
void FusionLayer::merge_duplicates() {
  std::vector<bool> gone(hypotheses_.size());
  for (std::size_t a = 0; a < hypotheses_.size(); ++a) {
    if (gone[a] || !hypotheses_[a].movement.observed_moving()) continue;
    const Estimate first = hypotheses_[a].state.estimate();
    const bool vehicle = hypotheses_[a].state.model() == Model::box || norm(first.velocity) > 4;
    const Vec2 reach = vehicle ? Vec2{options_.length, 0.8 * options_.width} : Vec2{0.3, 0.3};
    const Vec2 axis = unit_vector(hypotheses_[a].state.yaw());
    for (std::size_t b = a + 1; b < hypotheses_.size(); ++b) {
      if (gone[b] || !hypotheses_[b].movement.moving()) continue;
      const Estimate second =
          hypotheses_[b].state.estimate().shifted(to_seconds(hypotheses_[a].time - hypotheses_[b].time));
      const Vec2 offset = unrotate(second.position - first.position, axis);
      gone[b] = std::abs(offset.x) < reach.x && std::abs(offset.y) < reach.y &&
                norm(second.velocity - first.velocity) < 1 + 0.3 * norm(first.velocity);
      if (!gone[b] ||
          hypotheses_[b].last_detected - hypotheses_[a].last_detected < std::chrono::milliseconds(200))
        continue;
      // The older one has lost touch: the younger carries on under its id.
      hypotheses_[b].id = hypotheses_[a].id;
      hypotheses_[b].movement = hypotheses_[a].movement;
      std::swap(hypotheses_[a], hypotheses_[b]);
    }
  }
  std::erase_if(hypotheses_, [&](const Hypothesis& h) { return gone[&h - hypotheses_.data()]; });
}

void FusionLayer::move_roads(Vec2 offset) {
  const std::array shift{offset.x, offset.y, offset.x, offset.y, 0.0};
  for (std::size_t i = 0; i < options_.roads.size(); ++i) options_.roads[i] += shift[i % shift.size()];
}

std::vector<Track> FusionLayer::tracks(Time time) const {
  std::vector<Track> result;
  for (const Hypothesis& h : hypotheses_) {
    if (!h.movement.observed_moving()) continue;
    State state = h.state;
    // In steps, so that a forecast of several seconds bends with the yaw rate.
    for (double left = std::min(to_seconds(time - h.time), 100.0); left > 0; left -= 0.25)
      state.predict(std::min(left, 0.25));
    const Estimate estimate = state.estimate();
    const bool box = state.model() == Model::box;
    Track& track = result.emplace_back(
        Track{{h.id, estimate.position, estimate.velocity, state.yaw()}, {}, estimate.position_covariance});
    track.state = std::string(box ? "box" : "point") + (h.movement.moving() ? " moving" : " stopped");
    if (!box) continue;
    track.length = options_.length;
    track.width = options_.width;
  }
  return result;
}

}  // namespace trackbench::trackers::fusion
