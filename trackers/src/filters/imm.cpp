#include "filters/imm.hpp"

#include <array>

#include "filters/motion_models.hpp"

namespace trackbench::trackers {

namespace {

constexpr double next_to_never = 1e-9;  // A probability that can still recover.
constexpr std::array<double, Imm::models> first_probabilities{next_to_never, 0.6, 0.2, 0.2};

}  // namespace

struct Imm::Bank {
  ImmOptions options;
  std::array<FullState, models> states;
  std::array<double, models> probabilities = first_probabilities;
  double age = 0;

  /// The chance of going from one model to another, if `leave` is that of any change. Only a slow object can
  /// come to rest.
  [[nodiscard]] std::array<double, models> switching_from(int from, double leave) const {
    const double speed_square = states[from].mean.segment<2>(2).squaredNorm();
    std::array<double, models> chances{};
    chances[from] = 1;
    for (int to = 0; to < models; ++to) {
      // A new track's vague velocity would lose every comparison with standing still, so that waits a second.
      const double readiness = to != stationary ? 1 : age < 1 ? next_to_never : 1 / (1 + speed_square);
      const double chance = to == from ? 0 : leave / (models - 1) * readiness;
      chances[to] += chance;
      chances[from] -= chance;
    }
    return chances;
  }

  /// The start of model `to` for the next step. A source that lacks one of its entries borrows the model's
  /// own estimate of it, because zeros there would drag every manoeuvre towards none.
  [[nodiscard]] FullState mix(int to, const std::array<double, models>& weights) const {
    FullState mixed;
    for (int from = 0; from < models; ++from)
      mixed.mean.head<4>() += weights[from] * states[from].mean.head<4>();
    mixed.mean.tail<3>() = states[to].mean.tail<3>();
    for (int from = 0; from < models; ++from) {
      const Eigen::Vector4d offset = states[from].mean.head<4>() - mixed.mean.head<4>();
      mixed.covariance.topLeftCorner<4, 4>() +=
          weights[from] * (states[from].covariance.topLeftCorner<4, 4>() + offset * offset.transpose());
    }
    mixed.covariance.topRightCorner<4, 3>() = weights[to] * states[to].covariance.topRightCorner<4, 3>();
    mixed.covariance.bottomLeftCorner<3, 4>() = mixed.covariance.topRightCorner<4, 3>().transpose();
    mixed.covariance.bottomRightCorner<3, 3>() = states[to].covariance.bottomRightCorner<3, 3>();
    return mixed;
  }
};

Imm::Imm(const Estimate& start, const ImmOptions& options) : bank_(std::make_unique<Bank>(Bank{options})) {
  for (FullState& state : bank_->states) {
    state.mean.head<4>() << start.position.x, start.position.y, start.velocity.x, start.velocity.y;
    state.set_block(0, start.position_covariance);
    state.set_block(2, start.velocity_covariance);
  }
  constexpr double acceleration_sigma = 2, turn_variance = 0.04;  // m/s2, rad2/s2
  bank_->states[acceleration].set_block(4, isotropic(acceleration_sigma));
  bank_->states[turn].covariance(6, 6) = turn_variance;
  combine();
}

Imm::Imm(Imm&& other) noexcept = default;
Imm& Imm::operator=(Imm&& other) noexcept = default;
Imm::~Imm() = default;

void Imm::predict(double dt) {
  if (dt <= 0) return;
  std::array<std::array<double, models>, models> weights{};
  std::array<double, models> totals{};
  const double leave = 1 - std::exp(-dt / bank_->options.sojourn);
  for (int from = 0; from < models; ++from) {
    const auto chances = bank_->switching_from(from, leave);
    for (int to = 0; to < models; ++to)
      totals[to] += weights[to][from] = chances[to] * bank_->probabilities[from];
  }
  std::array<FullState, models> next;
  for (int to = 0; to < models; ++to) {
    for (double& weight : weights[to]) weight /= totals[to];
    next[to] = bank_->mix(to, weights[to]);
    trackers::predict(static_cast<Model>(to), next[to], dt, bank_->options);
  }
  bank_->age += dt;
  bank_->states = next;
  bank_->probabilities = totals;
  combine();
}

void Imm::correct(Vec2 position, const Covariance2& noise) {
  std::array<double, models> logs{};
  for (int model = 0; model < models; ++model) logs[model] = bank_->states[model].correct(position, noise);
  reweigh(logs);
}

void Imm::correct_speed(Vec2 direction, double speed, double sigma) {
  std::array<double, models> logs{};
  for (int model = 0; model < models; ++model)
    logs[model] = bank_->states[model].correct_speed(direction, speed, sigma);
  reweigh(logs);
}

void Imm::correct(std::span<const Hypothesis> hypotheses) {
  constexpr double tiny = 1e-300, least_miss = 1e-12;
  double miss = 1;
  std::array<std::vector<std::pair<double, FullState>>, models> branches;
  for (const auto& [position, noise, chance] : hypotheses) {
    miss -= chance;
    double total = tiny;
    for (int model = 0; model < models; ++model) {
      auto& [weight, state] = branches[model].emplace_back(0, bank_->states[model]);
      weight = std::exp(state.correct(position, noise));
      total += weight * bank_->probabilities[model];
    }
    for (auto& own : branches) own.back().first *= chance / total;
  }
  std::array<double, models> logs{};
  for (int model = 0; model < models; ++model) {
    branches[model].emplace_back(std::max(miss, least_miss), bank_->states[model]);
    double total = 0;
    FullState mixed;
    for (const auto& branch : branches[model]) total += branch.first;
    for (const auto& [weight, state] : branches[model]) mixed.mean += weight / total * state.mean;
    for (const auto& [weight, state] : branches[model]) {
      const FullState::Vector offset = state.mean - mixed.mean;
      mixed.covariance += weight / total * (state.covariance + offset * offset.transpose());
    }
    bank_->states[model] = mixed;
    logs[model] = std::log(total);
  }
  reweigh(logs);
}

void Imm::reweigh(const std::array<double, models>& logs) {
  constexpr double tiny = 1e-200;
  const double best = *std::max_element(logs.begin(), logs.end());
  double total = 0;
  for (int model = 0; model < models; ++model) {
    double& probability = bank_->probabilities[model];
    probability = probability * std::exp(logs[model] - best) + tiny;
    total += probability;
  }
  for (double& probability : bank_->probabilities) probability /= total;
  combine();
}

void Imm::move_by(Vec2 offset) {
  for (FullState& state : bank_->states) state.mean.head<2>() += Eigen::Vector2d(offset.x, offset.y);
  estimate_.position += offset;
}

void Imm::straighten(Vec2 new_velocity) {
  for (int model = velocity; model < models; ++model)
    bank_->states[model].mean.tail<5>() << new_velocity.x, new_velocity.y, 0, 0, 0;
  combine();
}

double Imm::probability(Model model) const { return bank_->probabilities[model]; }
double Imm::turn_rate() const { return bank_->probabilities[turn] * bank_->states[turn].mean(6); }

void Imm::combine() {
  const auto spread = [](Vec2 d) { return Covariance2{d.x * d.x, d.x * d.y, d.y * d.y}; };
  estimate_ = {};
  for (int model = 0; model < models; ++model) {
    const Estimate own = bank_->states[model].estimate();
    estimate_.position += bank_->probabilities[model] * own.position;
    estimate_.velocity += bank_->probabilities[model] * own.velocity;
  }
  for (int model = 0; model < models; ++model) {
    const Estimate own = bank_->states[model].estimate();
    const double weight = bank_->probabilities[model];
    estimate_.position_covariance =
        estimate_.position_covariance +
        weight * (own.position_covariance + spread(own.position - estimate_.position));
    estimate_.velocity_covariance =
        estimate_.velocity_covariance +
        weight * (own.velocity_covariance + spread(own.velocity - estimate_.velocity));
  }
}

}  // namespace trackbench::trackers
