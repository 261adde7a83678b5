#include "particle/cloud.hpp"

#include "core/parallel.hpp"
#include "filters/resampling.hpp"

namespace trackbench::trackers {
namespace {

constexpr int block_size = 4096;
constexpr double furthest_from_origin = 50;  // m

std::pair<Vec2, Covariance2> moments(const std::vector<float>& xs, const std::vector<float>& ys, int count) {
  Vec2 sum;
  Covariance2 squares;
  for (int i = 0; i < count; ++i) {
    const Vec2 v{xs[i], ys[i]};
    sum += v;
    squares = squares + Covariance2{v.x * v.x, v.x * v.y, v.y * v.y};
  }
  const Vec2 mean = sum / count;
  return {mean, (1.0 / count) * squares + Covariance2{-mean.x * mean.x, -mean.x * mean.y, -mean.y * mean.y} +
                    isotropic(0.01)};
}

}  // namespace

void Cloud::resize(int size) {
  size_ = size;
  for (auto& field : fields_) field.resize((size + particle_lanes - 1) / particle_lanes * particle_lanes);
}

void Cloud::add(Vec2 position, double new_speed, double new_heading) {
  resize(size_ + 1);
  const Vec2 velocity = new_speed * unit_vector(new_heading);
  const std::array<double, fields> values{
      position.x - origin.x, position.y - origin.y, new_speed, 0, new_heading, velocity.x, velocity.y, 1};
  for (int field = 0; field < fields; ++field) fields_[field][size_ - 1] = static_cast<float>(values[field]);
}

void Cloud::step(const ParticleStep& step) {
  const ParticleArrays arrays{
      fields_[x].data(),       fields_[y].data(),      fields_[speed].data(), fields_[acceleration].data(),
      fields_[heading].data(), fields_[weight].data(), fields_[vx].data(),    fields_[vy].data()};
  if (size_ <= block_size) return step_particles(arrays, 0, size_, step);
  in_parallel((size_ + block_size - 1) / block_size, [&](std::size_t block) {
    const int begin = static_cast<int>(block) * block_size;
    step_particles(arrays, begin, std::min(size_, begin + block_size), step);
  });
}

Cloud Cloud::select(std::span<const int> indices) const {
  Cloud chosen(origin);
  chosen.resize(static_cast<int>(indices.size()));
  for (int field = 0; field < weight; ++field) {
    std::transform(indices.begin(), indices.end(), chosen.fields_[field].begin(),
                   [from = fields_[field].data()](int i) { return from[i]; });
  }
  std::fill(chosen.fields_[weight].begin(), chosen.fields_[weight].end(), 1.0F);
  return chosen;
}

void Cloud::resample(int count, double offset) {
  *this = select(trackers::resample(weights(), count, offset));
  if (size_ > 0 && norm(position(0) - origin) > furthest_from_origin) move_origin(position(0));
}

void Cloud::move_origin(Vec2 to) {
  for (float& value : fields_[x]) value -= static_cast<float>(to.x - origin.x);
  for (float& value : fields_[y]) value -= static_cast<float>(to.y - origin.y);
  origin = to;
}

void Cloud::absorb(const Cloud& other) {
  move_origin(other.origin);
  const int own = size_;
  resize(own + other.size_);
  for (int field = 0; field < fields; ++field)
    std::copy_n(other.fields_[field].begin(), other.size_, fields_[field].begin() + own);
}

Estimate Cloud::estimate() const {
  const auto [offset, position_covariance] = moments(fields_[x], fields_[y], size_);
  const auto [velocity, velocity_covariance] = moments(fields_[vx], fields_[vy], size_);
  return {origin + offset, velocity, position_covariance, velocity_covariance};
}

std::vector<std::vector<int>> dynamic_k_means(const Cloud& cloud, double radius) {
  constexpr int rounds = 3;
  std::vector<Vec2> centres;
  std::vector<std::vector<int>> members;
  for (int round = 0; round < rounds; ++round) {
    members.assign(centres.size(), {});
    for (int i = 0; i < cloud.size(); ++i) {
      const Vec2 place = cloud.position(i);
      const auto nearest = std::min_element(
          centres.begin(), centres.end(), [&](Vec2 a, Vec2 b) { return norm(a - place) < norm(b - place); });
      if (nearest != centres.end() && norm(*nearest - place) <= radius) {
        members[nearest - centres.begin()].push_back(i);
      } else {
        centres.push_back(place);
        members.push_back({i});
      }
    }
    std::erase_if(members, [](const auto& group) { return group.empty(); });
    centres.clear();
    for (const auto& group : members) {
      Vec2 sum;
      for (const int i : group) sum += cloud.position(i) - cloud.origin;
      centres.push_back(cloud.origin + sum / static_cast<double>(group.size()));
    }
  }
  std::stable_sort(members.begin(), members.end(),
                   [](const auto& a, const auto& b) { return a.size() > b.size(); });
  return members;
}

}  // namespace trackbench::trackers
