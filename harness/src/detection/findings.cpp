#include "detection/findings.hpp"

#include <set>

#include "plan/replay_job.hpp"

namespace trackbench::harness {
namespace {

using detectors::Box;

bool within_reach(const Detectors& models, Vec2 place) {
  return norm(place) <= models.range &&
         (models.bearing_deg.empty() || in_sector(place, models.bearing_deg[0], models.bearing_deg[1]));
}

int returns_on(const Truth& object, const LidarScan& scan) {
  int count = 0;
  for (int beam = 0; beam < scan.beams; ++beam) {
    const Vec2 direction = unit_vector(scan.angle(beam));
    bool hit = false;
    for (int layer = 0; layer < scan.layers && !hit; ++layer) {
      const double range = scan.ranges[scan.index(beam, layer)];
      hit = std::abs(range - norm(object.position)) < 10 &&
            detectors::distance_outside(object, range * direction) < 0.25;
    }
    count += hit ? 1 : 0;
  }
  return count;
}

std::vector<Wanted> objects_of(const Detectors& models, const Sample& sample, const Shot* shot) {
  std::vector<Wanted> objects;
  std::set<std::int64_t> scanned;
  for (const Truth& object : sample.scan ? std::span(sample.scan->objects) : std::span<const Truth>()) {
    Wanted& wanted = objects.emplace_back(
        Wanted{object.object_class, object.ignore || !within_reach(models, object.position), {}, object});
    if (shot == nullptr) {
      wanted.ignore = wanted.ignore || returns_on(object, sample.scan->scan) < 3;
      continue;
    }
    const auto label = std::find_if(shot->labels.begin(), shot->labels.end(),
                                    [&](const auto& l) { return l.id == object.id; });
    wanted.ignore = wanted.ignore || label == shot->labels.end() || label->ignore;
    if (label != shot->labels.end()) wanted.box = label->box;
    scanned.insert(object.id);
  }
  if (shot == nullptr) return objects;
  for (const detectors::ImageLabel& label : shot->labels) {
    if (!scanned.contains(label.id))
      objects.push_back({label.object_class, label.ignore || sample.scan, label.box});
  }
  return objects;
}

std::vector<detectors::Search> searches_of(const Detectors& models, const Shot& shot) {
  std::vector<detectors::Search> searches = models.camera->usual_searches();
  for (auto& [kind, least, most] : searches) {
    if (!models.heights.empty()) {
      least = models.heights[0];
      most = models.heights[1];
    } else if (models.laser) {
      least = std::max(models.fusion_options.min_height,
                       0.9 * shot.projection->focal_length * detectors::usual_height(kind) / models.range);
      most = std::max<double>(least, shot.image.height);
    }
  }
  return searches;
}

void add_laser_findings(const Detectors& models, Sheet& sheet) {
  const auto& [scan, info, tilt, objects] = *sheet.sample->scan;
  for (detectors::LaserDetection& found : models.laser->detect(scan, info, tilt, models.laser_options)) {
    if (!within_reach(models, found.centroid)) continue;
    Found finding{Method::laser, found.kind, found.probabilities[found.kind], {}, found.centroid};
    if (sheet.shot == nullptr) {
      sheet.findings.push_back(finding);
      continue;
    }
    for (std::size_t i = 0; !scan.beam_times.empty() && i < found.points.size(); ++i)
      found.points[i] += scan.beam_times[found.beams[i]] * sheet.sample->velocity;
    const Image& image = sheet.shot->image;
    finding.box = sheet.shot->projection->box_of(found.kind, found.points);
    if (!finding.box || !Box{0, 0, 1.0 * image.width, 1.0 * image.height}.contains(finding.box->centre()))
      continue;
    sheet.findings.push_back(finding);
    detectors::ClassFilter filter(found.probabilities);
    if (const auto verdict = ask_camera(*models.camera, image, *sheet.shot->projection, found.kind,
                                        found.points, models.camera_options, models.fusion_options)) {
      filter.correct(verdict->probabilities, detectors::ClassFilter::camera_variance);
      if (verdict->seen) finding.box = verdict->seen->box;
    }
    sheet.findings.push_back(
        {Method::fused, found.kind, filter.probabilities()[found.kind], finding.box, found.centroid});
  }
}

/// Above 0 if the finding is on the object, and higher the better it fits.
double fit_of(const Found& finding, const Wanted& object, bool loosely) {
  constexpr double margin = 0.5;  // m
  if (finding.place && object.footprint) {
    const double outside = detectors::distance_outside(*object.footprint, *finding.place);
    return outside < margin ? 1 / (1 + outside + 0.01 * norm(*finding.place - object.footprint->position))
                            : 0;
  }
  if (!finding.box || !object.box) return 0;
  if (loosely && intersection(*finding.box, *object.box).area() > 0.5 * finding.box->area()) return 1;
  const double shared = overlap(*finding.box, *object.box);
  return shared >= 0.5 ? shared : 0;
}

}  // namespace

void judge(std::span<const Wanted> objects, std::span<Found> findings) {
  std::stable_sort(findings.begin(), findings.end(),
                   [](const Found& a, const Found& b) { return a.score > b.score; });
  std::set<std::pair<Method, const Wanted*>> taken;
  for (Found& finding : findings) {
    const Wanted* best = nullptr;
    double best_fit = 0;
    finding.judgement = Judgement::wrong;
    for (const Wanted& object : objects) {
      const auto kind = detectors::kind_of(object.object_class);
      if (kind && kind != finding.kind) continue;
      const bool counts = kind && !object.ignore;
      const double fit = fit_of(finding, object, !counts);
      if (!counts && fit > 0) finding.judgement = Judgement::ignored;
      if (!counts || fit <= best_fit || taken.contains({finding.method, &object})) continue;
      best = &object;
      best_fit = fit;
    }
    if (best == nullptr) continue;
    finding.judgement = Judgement::right;
    taken.emplace(finding.method, best);
  }
}

Sheet examine(const Detectors& models, const Sample& sample, const Shot* shot) {
  Sheet sheet{&sample, shot, objects_of(models, sample, shot)};
  if (models.laser) add_laser_findings(models, sheet);
  if (shot != nullptr) {
    for (const auto& found :
         models.camera->detect(shot->image, searches_of(models, *shot), models.camera_options))
      sheet.findings.push_back({Method::camera, found.kind, found.probability(), found.box});
  }
  if (sample.labelled) judge(sheet.objects, sheet.findings);
  return sheet;
}

}  // namespace trackbench::harness
