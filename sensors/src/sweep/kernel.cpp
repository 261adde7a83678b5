// Highway compiles this file once per instruction set.
#include "sweep/kernel.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "sweep/kernel.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace trackbench::sensors::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;
using Floats = hn::CappedTag<float, widest_vector>;
using V = hn::Vec<Floats>;
using M = hn::Mask<Floats>;
constexpr Floats d;
constexpr hn::RebindToSigned<Floats> di;
constexpr float half_turn = std::numbers::pi_v<float>;

HWY_INLINE V all(float value) { return hn::Set(d, value); }
HWY_INLINE V load(const float* from) { return hn::LoadU(d, from); }
HWY_INLINE int lanes() { return static_cast<int>(hn::Lanes(d)); }

/// Good to 0.002 rad, which the spans allow for.
HWY_INLINE V rough_atan2(V y, V x) {
  const V ratio = hn::Min(hn::Abs(x), hn::Abs(y)) / hn::Max(hn::Max(hn::Abs(x), hn::Abs(y)), all(1e-12F));
  V angle =
      ratio * hn::MulAdd(all(1) - ratio, hn::MulAdd(all(0.0663F), ratio, all(0.2447F)), all(half_turn / 4));
  angle = hn::IfThenElse(hn::Abs(y) > hn::Abs(x), all(half_turn / 2) - angle, angle);
  return hn::CopySign(hn::IfThenElse(x < all(0), all(half_turn) - angle, angle), y);
}

/// Aims each beam, allowing for the sensor's turn and tilt, and ends it at the ground or at full range.
void aim(const SweepJob& job) {
  for (int i = 0; i < job.stride; i += lanes()) {
    const V turn = all(job.yaw_rate) * load(job.times + i);
    const V cos_turn =
        hn::NegMulAdd(turn * turn, hn::NegMulAdd(turn * turn, all(1.0F / 24), all(0.5F)), all(1));
    const V sin_turn = turn * hn::NegMulAdd(turn * turn, all(1.0F / 6), all(1));
    const V cos = load(job.cos + i);
    const V sin = load(job.sin + i);
    const V slope =
        hn::MulAdd(cos, all(job.tilt_x), hn::MulAdd(sin, all(job.tilt_y), all(job.elevation_slope)));
    hn::StoreU(cos * cos_turn - sin * sin_turn, d, job.dx + i);
    hn::StoreU(sin * cos_turn + cos * sin_turn, d, job.dy + i);
    hn::StoreU(slope, d, job.slopes + i);
    int at = i;
    for (const SubRay& ray : job.sub_rays) {
      const V to_ground = all(job.height + ray.up) / hn::Max(hn::Neg(slope + all(ray.up_slope)), all(1e-12F));
      const M grounded = to_ground < all(job.max_range);
      hn::StoreU(hn::IfThenElse(grounded, to_ground, all(job.max_range)), d, job.ranges + at);
      hn::StoreU(hn::IfThenElse(hn::RebindMask(di, grounded), hn::Set(di, ground_hit), hn::Set(di, no_hit)),
                 di, job.parts + at);
      at += job.stride;
    }
  }
}

/// The stretch of beams that each outline may touch.
void find_spans(const SweepJob& job) {
  const V turn = all(2 * half_turn);
  for (int i = 0; i < job.count; i += lanes()) {
    const V ax = load(job.ax + i), ay = load(job.ay + i), bx = load(job.bx + i), by = load(job.by + i);
    const V from = rough_atan2(ay, ax);
    V width = rough_atan2(by, bx) - from;
    width = hn::NegMulAdd(hn::Round(width / turn), turn, width);
    const V nearest = hn::Sqrt(hn::Max(hn::Min(ax * ax + ay * ay, bx * bx + by * by), all(1e-12F)));
    const V margin =
        hn::MulAdd(load(job.drift + i) / nearest, all(half_turn), all(job.angle_margin + 0.002F));
    V start = from + hn::Min(width, all(0)) - margin - all(job.first_angle);
    start = hn::NegMulAdd(hn::Floor(start / turn), turn, start);
    // Near half a turn, the rough angles cannot tell on which side of the sensor the outline lies.
    const V length = hn::MulAdd(margin, all(2), hn::Abs(width));
    hn::StoreU(start * all(1 / job.step), d, job.span_start + i);
    hn::StoreU(hn::IfThenElse(length > all(half_turn), turn, length) * all(1 / job.step), d,
               job.span_length + i);
  }
}

/// A vector of neighbouring beams, about to meet one solid.
struct Block {
  const SweepJob& job;
  const Solid& solid;
  int first;

  /// A point fixed to the solid, as distance along each beam and to its left, at that beam's time.
  HWY_INLINE void project(float x, float y, V& along, V& left) const {
    V px = all(x), py = all(y);
    if (job.timed) {
      const V time = load(job.times + first);
      px = hn::MulAdd(time, all(solid.vx - solid.yaw_rate * (y - solid.y)), px);
      py = hn::MulAdd(time, all(solid.vy + solid.yaw_rate * (x - solid.x)), py);
    }
    const V dx = load(job.dx + first), dy = load(job.dy + first);
    along = dx * px + dy * py;
    left = dx * py - dy * px;
  }

  [[nodiscard]] HWY_INLINE V slope(const SubRay& ray) const {
    return load(job.slopes + first) + all(ray.up_slope);
  }
  [[nodiscard]] HWY_INLINE V draw(int at) const { return load(job.noise + solid.noise_offset + at); }

  [[nodiscard]] HWY_INLINE M within_height(const SubRay& ray, V range) const {
    const V z = hn::MulAdd(slope(ray), range, all(ray.up));
    return hn::And(z >= all(solid.bottom), z <= all(solid.top));
  }

  HWY_INLINE void record(int at, M hit, V range, V incidence) const {
    const V old = load(job.ranges + at);
    hit = hn::And(hit, hn::And(range > all(0), range < old));
    if (solid.opacity > 0) hit = hn::And(hit, draw(at) < all(solid.opacity));
    hn::StoreU(hn::IfThenElse(hit, range, old), d, job.ranges + at);
    hn::StoreU(hn::IfThenElse(hit, incidence, load(job.incidence + at)), d, job.incidence + at);
    hn::StoreU(
        hn::IfThenElse(hn::RebindMask(di, hit), hn::Set(di, solid.part), hn::LoadU(di, job.parts + at)), di,
        job.parts + at);
  }
};

HWY_INLINE V left_of_ray(const SubRay& ray, V along, V left) {
  return hn::NegMulAdd(along, all(ray.left_slope), left - all(ray.left));
}

HWY_INLINE void meet_edge(const Block& block, int index) {
  const SweepJob& job = block.job;
  V along_a, left_a, along_b, left_b;
  block.project(job.ax[index], job.ay[index], along_a, left_a);
  block.project(job.bx[index], job.by[index], along_b, left_b);
  const V run = along_b - along_a, across = left_b - left_a;
  const V incidence = hn::Abs(across) / hn::Sqrt(run * run + across * across);
  int at = block.first;
  for (const SubRay& ray : job.sub_rays) {
    const V a = left_of_ray(ray, along_a, left_a), b = left_of_ray(ray, along_b, left_b);
    const V range = hn::MulAdd(a / (a - b), run, along_a);
    block.record(at, hn::And(a * b <= all(0), block.within_height(ray, range)), range, incidence);
    at += job.stride;
  }
}

HWY_INLINE void meet_disc(const Block& block, int index) {
  const SweepJob& job = block.job;
  const float radius = block.solid.radius;
  V along, left;
  block.project((job.ax[index] + job.bx[index]) / 2, (job.ay[index] + job.by[index]) / 2, along, left);
  int at = block.first;
  for (const SubRay& ray : job.sub_rays) {
    const V miss = left_of_ray(ray, along, left);
    const V square = hn::NegMulAdd(miss, miss, all(radius * radius));
    const V depth = hn::Sqrt(hn::Max(square, all(0)));
    block.record(at, hn::And(square > all(0), block.within_height(ray, along - depth)), along - depth,
                 depth * all(1 / radius));
    at += job.stride;
  }
}

/// Rays that land on a solid's top, or that stop at a random depth inside foliage.
void meet_interior(const Block& block, Primitive primitive) {
  const SweepJob& job = block.job;
  const Solid& solid = block.solid;
  V along, left;
  block.project(solid.x, solid.y, along, left);
  const V dx = load(job.dx + block.first), dy = load(job.dy + block.first);
  const V ux = dx * all(solid.axis_x) + dy * all(solid.axis_y);  // The beam's direction in the solid's frame.
  const V uy = dy * all(solid.axis_x) - dx * all(solid.axis_y);
  int at = block.first;
  for (const SubRay& ray : job.sub_rays) {
    const V miss = left_of_ray(ray, along, left);
    V range = all(solid.top - ray.up) / block.slope(ray);
    V incidence = hn::Abs(block.slope(ray));
    M possible = block.slope(ray) < all(0);
    if (primitive == Primitive::volume) {
      V entry =
          hn::Neg(hn::Sqrt(hn::Max(hn::NegMulAdd(miss, miss, all(solid.radius * solid.radius)), all(0))));
      if (solid.half_x + solid.half_y > 0) {
        const V safe_x = hn::CopySign(hn::Max(hn::Abs(ux), all(1e-9F)), ux);
        const V safe_y = hn::CopySign(hn::Max(hn::Abs(uy), all(1e-9F)), uy);
        entry = hn::Max((hn::CopySign(all(solid.half_x + solid.radius), hn::Neg(ux)) - miss * uy) / safe_x,
                        (hn::CopySign(all(solid.half_y + solid.radius), hn::Neg(uy)) + miss * ux) / safe_y);
      }
      range = hn::MulAdd(block.draw(at), all(1 / solid.density), hn::Max(along + entry, all(0)));
      incidence = all(0.7F);  // Leaves face all ways.
      possible = block.within_height(ray, range);
    }
    const V out_x = hn::Max(hn::Abs((range - along) * ux + miss * uy) - all(solid.half_x), all(0));
    const V out_y = hn::Max(hn::Abs((range - along) * uy - miss * ux) - all(solid.half_y), all(0));
    block.record(at, hn::And(possible, out_x * out_x + out_y * out_y <= all(solid.radius * solid.radius)),
                 range, incidence);
    at += job.stride;
  }
}

HWY_INLINE void sweep_stretch(const SweepJob& job, int index, float from, float to) {
  if (to < 0 || from > static_cast<float>(job.beams - 1)) return;
  const int first = from <= 0 ? 0 : static_cast<int>(from) + 1;
  const int last = std::min(job.beams - 1, static_cast<int>(to));
  if (first > last) return;
  const Outline outline = job.outlines[index];
  // Blocks start on a multiple of the vector size. The beams that this adds fail the exact test.
  for (int beam = first & -lanes(); beam <= last; beam += lanes()) {
    const Block block{job, job.solids[outline.solid], beam};
    if (outline.primitive == Primitive::edge) {
      meet_edge(block, index);
    } else if (outline.primitive == Primitive::disc) {
      meet_disc(block, index);
    } else {
      meet_interior(block, outline.primitive);
    }
  }
}

}  // namespace

void sweep(const SweepJob& shared) {
  const SweepJob job = shared;  // A local copy cannot alias the results, so it stays in registers.
  if (job.fresh) aim(job);
  find_spans(job);
  const float turn = 2 * half_turn / job.step;
  for (int index = 0; index < job.count; ++index) {
    const float from = job.span_start[index];
    const float to = from + job.span_length[index];
    sweep_stretch(job, index, from, to);
    if (to >= turn) sweep_stretch(job, index, from - turn, to - turn);
  }
}

}  // namespace trackbench::sensors::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace trackbench::sensors {

HWY_EXPORT(sweep);

void run_sweep(const SweepJob& job) { HWY_DYNAMIC_DISPATCH(sweep)(job); }

}  // namespace trackbench::sensors
#endif
