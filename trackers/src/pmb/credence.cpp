#include "pmb/credence.hpp"

namespace trackbench::trackers {

void Credence::weigh_motion(const Segment& returns, double period) {
  constexpr double memory = 0.4;  // s
  const double gain = 1 - std::exp(-period / memory), count = static_cast<double>(returns.points.size());
  support_ += gain * (std::min(1.0, 2 * (returns.firm + returns.receded) / count) - support_);
  background_ += gain * (returns.background / count - background_);
  best_support_ = std::max(best_support_, support_);
}

bool Credence::refutes_size(const Body& body, Vec2 centre, const PlanarScan& scan, double period) {
  constexpr double longest_two_wheeler = 2.5;  // Beams do pass through those, m.
  if (body.seen_length() <= longest_two_wheeler) return false;
  const auto is_free = [&](double along) {
    return scan.look(centre + along * body.seen_length() * body.axis(), 0.05, 1.2).sight == Sight::free;
  };
  constexpr std::array places{-0.35, -0.175, 0.0, 0.175, 0.35};
  hollow_ = std::max(0.0, hollow_ + (std::any_of(places.begin(), places.end(), is_free) ? period : -period));
  if (hollow_ <= 0.1) return false;
  hollow_ = 0;
  return true;
}

bool Credence::is_doubtful(const Body& body) const {
  // Anything shorter may well be too far off, or too straight ahead, for its motion to show.
  return body.seen_length() > 5.5 && support_ < 0.3 && best_support_ < 0.8;
}

}  // namespace trackbench::trackers
