#include "sweep/sweep.hpp"

#include <algorithm>
#include <bit>

namespace trackbench::sensors {
namespace {

constexpr int most_outlines_per_part = 9;  // Four edges, four corners and a lid.

constexpr std::size_t crowded = 500;
constexpr double ring_growth = 1.6;
constexpr double fastest_target = 70;  // m/s

float narrow(double value) { return static_cast<float>(value); }

}  // namespace

Fan thin_fan(double field_of_view, double step, double max_range) {
  int beams = static_cast<int>(field_of_view / step + 1e-6) + 1;
  const double first_angle = -(beams - 1) * step / 2;
  if ((beams - 1) * step > 2 * pi - 1e-6) --beams;
  return {beams, first_angle, step, max_range};
}

Sweep::Sweep(Fan fan)
    : fan_(std::move(fan)), stride_((fan_.beams + widest_vector - 1) / widest_vector * widest_vector) {
  for (auto* by_beam : {&cos_, &sin_, &times_, &dx_, &dy_, &slopes_}) by_beam->resize(stride_);
  for (int beam = 0; beam < stride_; ++beam) {
    cos_[beam] = narrow(std::cos(fan_.first_angle + beam * fan_.step));
    sin_[beam] = narrow(std::sin(fan_.first_angle + beam * fan_.step));
  }
  std::copy(fan_.times.begin(), fan_.times.end(), times_.begin());
  duration_ = *std::max_element(times_.begin(), times_.end());
  for (const SubRay& ray : fan_.sub_rays) {
    for (const auto field : {&SubRay::left, &SubRay::left_slope, &SubRay::up, &SubRay::up_slope}) {
      widest_.*field = std::max(widest_.*field, std::abs(ray.*field));
    }
  }
  ranges_.resize(fan_.sub_rays.size() * stride_);
  incidence_.resize(ranges_.size());
  hits_.resize(ranges_.size());
}

/// Asks the broad phase for the parts that a run of beams may meet between two distances.
void Sweep::gather(const sim::World& world, int first_beam, int last_beam, double near, double far) {
  const Motion& motion = viewpoint_.motion;
  const double half_width =
      (last_beam - first_beam) * fan_.step / 2 + widest_.left_slope + std::abs(motion.yaw_rate) * duration_;
  const Vec2 middle =
      unit_vector(motion.pose.yaw + fan_.first_angle + (first_beam + last_beam) * fan_.step / 2);
  const Vec2 rim = unit_vector(std::min(half_width, pi));
  const double margin = widest_.left + (norm(motion.velocity) + fastest_target) * duration_;
  // How far the wedge reaches in a direction, given that direction's cosine and sine to the middle.
  const auto reach = [&](double along, double across) {
    const double cosine = along >= rim.x ? 1 : along * rim.x + std::abs(across) * rim.y;
    return cosine * (cosine > 0 ? far : near) + margin;
  };
  world.find_parts(motion.pose.position - Vec2{reach(-middle.x, middle.y), reach(-middle.y, middle.x)},
                   motion.pose.position + Vec2{reach(middle.x, middle.y), reach(middle.y, middle.x)},
                   viewpoint_.blind_to, parts_);
}

float Sweep::deepest(int beam) const {
  float range = 0;
  for (int k = 0; k < std::ssize(fan_.sub_rays); ++k) range = std::max(range, ranges_[ray(beam, k)]);
  return range;
}

/// Gathers for the beams that nothing nearer has stopped. Returns false if that covered the full range.
bool Sweep::gather_open_beams(const sim::World& world, double near, double far) {
  int open = 0;
  for (int beam = 0; beam < fan_.beams; ++beam) open += deepest(beam) > near ? 1 : 0;
  if (open > fan_.beams / 2) {
    gather(world, 0, fan_.beams - 1, near, fan_.max_range);
    return false;
  }
  const int widest_run = static_cast<int>(0.2 / fan_.step);
  for (int first = 0; open > 0 && first < fan_.beams; ++first) {
    double depth = deepest(first);
    if (depth <= near) continue;
    int last = first;
    for (int beam = first + 1; beam < fan_.beams && beam - first <= widest_run; ++beam) {
      if (deepest(beam) > near) last = beam;
      depth = std::max<double>(depth, deepest(beam));
    }
    gather(world, first, last, near, std::min(depth, far));
    first = last;
  }
  return open > 0 && far < fan_.max_range;
}

void Sweep::cast(const sim::World& world, const Viewpoint& viewpoint, double elevation,
                 RandomStream* random) {
  viewpoint_ = viewpoint;
  slope_ = narrow(std::tan(elevation));
  salt_ = random != nullptr ? std::optional(random->bits()) : std::nullopt;
  if (salt_ && noise_.empty()) {
    RandomStream draws(0, "porosity");
    noise_.resize(ranges_.size() + noise_offsets);
    for (float& value : noise_) value = narrow(draws.exponential());
  }

  // A crowded world is swept in growing rings, because near things hide most of it.
  bool more = world.scenario().obstacles.size() + world.present().size() > crowded;
  double reach = more ? fan_.max_range / 6 : fan_.max_range;
  parts_.clear();
  gather(world, 0, fan_.beams - 1, 0, reach);
  sweep_parts(world, 0, true);
  for (; more; reach *= ring_growth) {
    const std::size_t swept = parts_.size();
    more = gather_open_beams(world, reach, reach * ring_growth);
    sweep_parts(world, swept, false);
  }
}

inline void Sweep::add(Primitive primitive, float ax, float ay, float bx, float by, float drift) {
  const int index = outline_count_++;
  outlines_[index] = {solid_count_, primitive};
  ax_[index] = ax;
  ay_[index] = ay;
  bx_[index] = bx;
  by_[index] = by;
  drift_[index] = drift;
}

/// The chord through a circle's centre that spans the same angle as the circle does.
void Sweep::add_chord(Primitive primitive, float x, float y, float radius, float drift) {
  const float tangent_square = x * x + y * y - radius * radius;
  if (tangent_square < radius * radius) {
    add(primitive, x, y, x, y, 1e6F);  // So close that any beam may touch it.
    return;
  }
  const float scale = radius / std::sqrt(tangent_square);
  add(primitive, x + scale * y, y - scale * x, x - scale * y, y + scale * x, 2 * drift);
}

inline void Sweep::add_outlines(const Solid& s, bool from_above) {
  const float bound = s.half_x + s.half_y + s.radius;
  const float drift =
      widest_.left + duration_ * (std::abs(s.vx) + std::abs(s.vy) + std::abs(s.yaw_rate) * bound);
  if (s.density > 0) return add_chord(Primitive::volume, s.x, s.y, bound, drift);
  if (from_above) add_chord(Primitive::lid, s.x, s.y, bound, drift);
  if (s.half_x + s.half_y == 0) return add_chord(Primitive::disc, s.x, s.y, s.radius, drift);

  // The sensor in the solid's frame says which faces and corners look towards it, now or during the sweep.
  const float u = -(s.x * s.axis_x + s.y * s.axis_y);
  const float v = s.x * s.axis_y - s.y * s.axis_x;
  const auto add_edge = [&](float au, float av, float bu, float bv) {
    add(Primitive::edge, s.x + (au * s.axis_x - av * s.axis_y), s.y + (au * s.axis_y + av * s.axis_x),
        s.x + (bu * s.axis_x - bv * s.axis_y), s.y + (bu * s.axis_y + bv * s.axis_x), drift);
  };
  const float end = std::copysign(s.half_x + s.radius, u);
  const float side = std::copysign(s.half_y + s.radius, v);
  if (s.half_y > 0 && std::abs(u) + drift > std::abs(end)) add_edge(end, -s.half_y, end, s.half_y);
  if (s.half_x > 0 && std::abs(v) + drift > std::abs(side)) add_edge(-s.half_x, side, s.half_x, side);
  if (s.radius == 0) return;
  for (const float along : {-1.0F, 1.0F}) {
    for (const float across : {-1.0F, 1.0F}) {
      if (along * u + drift < s.half_x && across * v + drift < s.half_y) continue;
      add_chord(Primitive::disc, s.x + along * s.half_x * s.axis_x - across * s.half_y * s.axis_y,
                s.y + along * s.half_x * s.axis_y + across * s.half_y * s.axis_x, s.radius, drift);
    }
  }
}

void Sweep::sweep_parts(const sim::World& world, std::size_t first_part, bool fresh) {
  if (solids_.size() < parts_.size()) {
    solids_.resize(parts_.size() * 2);
    outlines_.resize(solids_.size() * most_outlines_per_part + widest_vector);
    for (auto* by_outline : {&ax_, &ay_, &bx_, &by_, &drift_, &span_start_, &span_length_})
      by_outline->resize(outlines_.size());
  }
  const Motion& sensor = viewpoint_.motion;
  const Vec2 axis = unit_vector(sensor.pose.yaw);
  const float height = narrow(viewpoint_.height);

  const float lowest_slope = slope_ - narrow(norm(sensor.tilt)) - widest_.up_slope;
  const float highest_slope = 2 * slope_ - lowest_slope;

  solid_count_ = outline_count_ = 0;
  rooted_.clear();
  for (int index = static_cast<int>(first_part); index < std::ssize(parts_); ++index) {
    const sim::Part& part = *parts_[index];
    const Vec2 centre = unrotate(part.centre - sensor.pose.position, axis);
    const Vec2 along = unrotate(part.axis, axis);
    const Vec2 velocity = unrotate(part.velocity - sensor.velocity, axis);
    Solid& solid = solids_[solid_count_];
    solid = {narrow(centre.x),
             narrow(centre.y),
             narrow(along.x),
             narrow(along.y),
             narrow(part.half.x),
             narrow(part.half.y),
             narrow(part.radius),
             part.bottom - height,
             part.top - height,
             narrow(velocity.x),
             narrow(velocity.y),
             part.yaw_rate,
             0,
             0,
             0,
             index};

    const float distance = std::sqrt(solid.x * solid.x + solid.y * solid.y);
    const float bound = solid.half_x + solid.half_y + solid.radius + 1;
    const float nearest = std::max(0.0F, distance - bound);
    const float lowest = lowest_slope * (lowest_slope < 0 ? distance + bound : nearest) - widest_.up;
    const float highest = highest_slope * (highest_slope > 0 ? distance + bound : nearest) + widest_.up;
    if (nearest > fan_.max_range || lowest > solid.top || highest < solid.bottom) continue;

    if (salt_ && part.material.density > 0 && world.scenario().weather.rooted_foliage) {
      rooted_.push_back(index);
      continue;
    }
    if (salt_ && part.material.density + part.material.transmittance > 0) {
      if (part.material.transmittance >= 1) continue;
      solid.density = part.material.density;
      solid.opacity = solid.density > 0 ? 0 : -std::log(part.material.transmittance);
      // A part that is gathered twice must draw the same numbers both times.
      const auto identity =
          std::bit_cast<std::uint32_t>(solid.x) ^ (std::bit_cast<std::uint32_t>(solid.y) * 31U);
      solid.noise_offset = static_cast<int>((((identity * 0x9e3779b1U) >> 16) + *salt_) % noise_offsets);
    }
    add_outlines(solid, solid.top < 0);
    ++solid_count_;
  }

  run_sweep({fan_.beams,
             stride_,
             narrow(fan_.first_angle),
             narrow(fan_.step),
             narrow(fan_.max_range),
             height,
             slope_,
             narrow(sensor.tilt.x),
             narrow(sensor.tilt.y),
             narrow(sensor.yaw_rate),
             widest_.left_slope + narrow(std::abs(sensor.yaw_rate)) * duration_,
             duration_ > 0,
             fresh,
             fan_.sub_rays,
             cos_.data(),
             sin_.data(),
             times_.data(),
             noise_.data(),
             solids_.data(),
             outline_count_,
             outlines_.data(),
             ax_.data(),
             ay_.data(),
             bx_.data(),
             by_.data(),
             drift_.data(),
             span_start_.data(),
             span_length_.data(),
             dx_.data(),
             dy_.data(),
             slopes_.data(),
             ranges_.data(),
             incidence_.data(),
             hits_.data()});
  for (const int index : rooted_) sweep_foliage(index, world);
}

void Sweep::stop_at(int beam, float range) {
  for (int k = 0; k < std::ssize(fan_.sub_rays); ++k) {
    if (ranges_[ray(beam, k)] <= range) continue;
    ranges_[ray(beam, k)] = range;
    hits_[ray(beam, k)] = backdrop_hit;
  }
}

void Sweep::count_rays(std::vector<int>& rays) const {
  for (int beam = 0; beam < fan_.beams; ++beam) {
    if (hits_[beam] >= 0 && parts_[hits_[beam]]->actor >= 0) ++rays[parts_[hits_[beam]]->actor];
  }
}

}  // namespace trackbench::sensors
