#include "pmb/bystanders.hpp"

namespace trackbench::trackers {

void Bystanders::update(const PlanarScan& scan, double period) {
  constexpr double coarsest = 0.05;  // Beams further apart do not show the shape of a leg, m.
  const auto is_near = [&](const ScanPoint& point) { return scan.spacing(point.range) < coarsest; };
  const bool worthwhile = std::count_if(scan.points.begin(), scan.points.end(), is_near) >= 3;
  people_.update(worthwhile ? detect_legs(scan) : std::vector<LegDetection>{}, scan.time, period);
}

void Bystanders::add_to(std::vector<Track>& tracks, Time time, std::int64_t& last_id) {
  constexpr double same_person = 0.5;  // m
  for (auto* names : {&by_person_, &by_track_})
    std::erase_if(*names, [&](const auto& entry) {
      return std::chrono::abs(time - entry.second.used) > std::chrono::seconds(20);
    });
  const std::size_t own = tracks.size();
  std::vector<Name*> names;
  names.reserve(own);
  for (const Track& track : tracks)
    names.push_back(&by_track_.try_emplace(track.id, Name{track.id, time}).first->second);
  const auto holder = [&](std::int64_t id) {
    return std::find_if(names.begin(), names.end(), [&](const Name* name) { return name->id == id; });
  };
  for (const Track& person : people_.tracks(time)) {
    Name& name = by_person_[person.id];
    name.used = time;
    const auto distance = [&](const Track& track) {
      return norm(track.position - person.position) - track.length.value_or(0.5) / 2 + 0.25;
    };
    const auto end = tracks.begin() + static_cast<std::ptrdiff_t>(own);
    const auto nearest = std::min_element(
        tracks.begin(), end, [&](const Track& a, const Track& b) { return distance(a) < distance(b); });
    const auto earlier = holder(name.id);
    if (nearest != end && distance(*nearest) < same_person) {
      Name& theirs = *names[nearest - tracks.begin()];
      if (name.id > 0 && name.id < theirs.id && earlier == names.end()) theirs.id = name.id;
      name.id = theirs.id;
      name.joined = time;
      continue;
    }
    if (person.score < 0.9) continue;
    // When the two part, the id stays with the one that has not jumped. Legs that jump are mostly furniture.
    if (earlier != names.end()) {
      const Vec2 before = (*earlier)->place;
      const bool track_stays =
          norm(tracks[earlier - names.begin()].position - before) < norm(person.position - before);
      if (track_stays && time - name.joined < std::chrono::seconds(1)) continue;
      (track_stays ? name : **earlier).id = ++last_id;
    }
    if (name.id == 0) name.id = ++last_id;
    tracks.push_back(person);
    names.push_back(&name);
  }
  for (std::size_t i = 0; i < tracks.size(); ++i) {
    names[i]->used = time;
    names[i]->place = tracks[i].position;
    // Two may have had one id in turn.
    if (*holder(names[i]->id) != names[i]) names[i]->id = ++last_id;
    tracks[i].id = names[i]->id;
  }
}

}  // namespace trackbench::trackers
