#include "ultrasonic/roadside.hpp"

namespace trackbench::trackers {
namespace {

constexpr double flicker_periods = 3.5;    // A series outlasts two missed echoes.
constexpr double paper_period = 0.03;      // s
constexpr double fastest_range_rate = 17;  // Within a series, m/s.
constexpr double same_surface = 0.25;      // Front and rear agree this well on what they both hear, m.
constexpr double narrowest = 0.7;          // Nothing stands nearer than this behind a vehicle's flank, m.
constexpr int surely_real = 5;             // Spray seldom makes a series of this many echoes.
constexpr double memory = 1;               // A mark within the rear's hearing lasts this long unheard, s.
constexpr double slowest_pass = 1;         // Oncoming traffic has passed the host within this time, s.
constexpr double reach_ahead = 0.5;    // The rear hears a mark from this far ahead of its hindmost sensor, m.
constexpr double finest_pitch = 0.02;  // Of marks along the road, so that few pile up at rest, m.

// A rear sensor looks back, so it hears a surface abeam some 4 dB more faintly than the front one, and may
// miss a hedge. Its silence counts only against a surface that has come this much nearer, over which
// spreading and absorption make that up, or that is near enough for a hedge to be heard, m.
constexpr double audible_approach = 0.7;
constexpr double audible_range = 2.4;

bool is_front(const Echo& echo) { return echo.cone.apex.x > 0; }

/// The sideways position of a surface along the host that gives this range.
double abeam(const Echo& echo, double range) {
  const double half_base = (echo.cone.apex.x - echo.transmitter.x) / 2;
  return (echo.cone.apex.y + echo.transmitter.y) / 2 +
         std::sqrt(std::max(0.0, range * range - half_base * half_base));
}

}  // namespace

Roadside::Roadside(double period)
    : largest_step_(fastest_range_rate * std::max(period, paper_period)),
      longest_flicker_(flicker_periods * std::max(period, paper_period)) {}

void Roadside::advance(double dt, const Pose2& moved, std::optional<double> flank) {
  time_ += dt;
  if (dt > 0) stride_ = std::abs(moved.position.x);
  odometer_ += std::abs(moved.position.x);
  const Pose2 now_from_before = inverse(moved);
  for (Mark& mark : marks_) {
    mark.place = now_from_before * mark.place;
    if (mark.place.x > rear_ + reach_ahead && mark.place.x < front_ + reach_ahead) mark.confirmed = time_;
  }
  std::erase_if(marks_, [&](const Mark& mark) { return time_ - mark.confirmed > memory; });
  // A stretch that the front sensor has not heard, at the start or after a gap, may hold anything but where
  // a vehicle drives.
  const bool after_gap = dt > longest_flicker_;
  if (after_gap && !flank) listening_since_ = time_;
  if (after_gap || time_ == listening_since_) mark({front_, flank ? *flank + narrowest : 0});
  for (auto& [sensor, series] : recent_)
    std::erase_if(series, [&](const Series& one) { return time_ - one.time > longest_flicker_; });
}

void Roadside::mark(Vec2 place) {
  std::erase_if(marks_, [&](const Mark& mark) {
    return time_ - mark.made > slowest_pass && std::abs(mark.place.x - place.x) < finest_pitch;
  });
  marks_.push_back({place, time_, time_});
}

Roadside::Series& Roadside::extend_series(const Echo& echo, double range) {
  std::vector<Series>& all = recent_[echo.sensor];
  const auto step = [&](const Series& one) { return std::abs(one.range - range); };
  const auto nearest = std::ranges::min_element(all, {}, step);
  if (nearest == all.end() || step(*nearest) > largest_step_)
    return all.emplace_back(Series{time_, range, range});
  return *nearest = {time_, range, std::max(nearest->farthest, range), nearest->echoes + 1, nearest->due};
}

/// Whether something that the front sensor has heard could be as near as this echo, which then confirms it.
bool Roadside::has_passed_front(const Echo& rear, double range) {
  const double middle = (rear.cone.apex.x + rear.transmitter.x) / 2;
  if (time_ - listening_since_ <= longest_flicker_) mark({middle, abeam(rear, range)});
  bool passed = false;
  for (Mark& mark : marks_) {
    // A new mark may be of something that comes faster than the ground.
    if (mark.place.x > rear_ + reach_ahead && time_ - mark.made > slowest_pass) continue;
    const double nearest =
        rear.range_of({std::min(mark.place.x + stride_, middle), std::max(mark.place.y, rear.cone.apex.y)});
    if (std::abs(range - nearest) < same_surface) mark.confirmed = time_;
    passed = passed || range > nearest - same_surface;
  }
  return passed;
}

/// Noise ends a reading early. What was there just before is taken to go on behind it.
void Roadside::bridge_lone_echo(const Echo& front) {
  for (const Series& series : recent_[front.sensor]) {
    if (series.free_to && series.range > *front.range) mark({front.cone.apex.x, *series.free_to});
  }
}

/// `standing` is the sideways position of the nearest roadside that the rear sensors hear now.
bool Roadside::is_vehicle_ahead(const Echo& front, Series& series, std::optional<double> flank,
                                double standing) {
  if (series.due && standing < abeam(front, series.due->range) + same_surface) {
    series.farthest = series.range;
    series.due.reset();
  }
  if (series.range > std::max(audible_range, series.farthest - audible_approach)) {
    series.due.reset();
  } else if (series.due) {
    series.due->range = std::max(series.due->range, series.range);
  } else {
    series.due = {odometer_, series.range};
  }
  const double out = abeam(front, series.range);
  // A corner is heard from up to its range ahead, so the rear may take that much longer to reach it.
  const bool left_its_place =
      series.due && odometer_ - series.due->odometer > front.cone.apex.x - rear_ + series.range;
  const bool tracked = flank && out < *flank + narrowest && standing > out + same_surface;
  // A vehicle hides the roadside, which may begin right behind it.
  series.free_to = tracked ? *flank + narrowest : left_its_place ? out + narrowest : out;
  mark({front.cone.apex.x, *series.free_to});
  return tracked || left_its_place;
}

void Roadside::subtract(std::span<Echo> echoes, double dt, const Pose2& moved, std::optional<double> flank) {
  for (const Echo& echo : echoes) {
    front_ = std::max(front_, echo.cone.apex.x);
    rear_ = std::min(rear_, echo.cone.apex.x);
  }
  advance(dt, moved, flank);
  double standing = HUGE_VAL;
  for (Echo& echo : echoes) {
    if (!echo.range || is_front(echo)) continue;
    const double range = *echo.range;
    const int count = extend_series(echo, range).echoes;
    const bool repeated = count > 1;
    const bool passed_front = has_passed_front(echo, range);
    if (repeated && passed_front) standing = std::min(standing, abeam(echo, range));
    if (count >= surely_real && !passed_front) newcomer_ = {abeam(echo, range), time_};
    if (!repeated || passed_front) echo.range.reset();
  }
  if (!flank && newcomer_ && time_ - newcomer_->second <= longest_flicker_) flank = newcomer_->first;
  for (Echo& echo : echoes) {
    if (!echo.range || !is_front(echo)) continue;
    Series& series = extend_series(echo, *echo.range);
    if (series.echoes == 1) bridge_lone_echo(echo);
    if (series.echoes == 1 || !is_vehicle_ahead(echo, series, flank, standing)) echo.range.reset();
  }
}

}  // namespace trackbench::trackers
