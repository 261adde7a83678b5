#include <fmt/core.h>

#include "core/files.hpp"
#include "core/parallel.hpp"
#include "core/table.hpp"
#include "detection/findings.hpp"
#include "detectors/model_file.hpp"
#include "harness/detection.hpp"
#include "metrics/curves.hpp"
#include "plan/plan.hpp"
#include "results/output_folder.hpp"

namespace trackbench::harness {
namespace {

Detectors detectors_of(const DetectJob& job) {
  Detectors models{.heights = job.heights, .bearing_deg = job.bearing_deg, .range = job.range};
  for (const std::string& name : job.models) {
    const detectors::AnyModel model = detectors::load_model(name);
    const auto* laser = std::get_if<detectors::LaserModel>(&model);
    if (laser != nullptr ? models.laser.has_value() : models.camera.has_value())
      throw InputError({"--model"}, "give one laser model, one camera model, or one of each");
    if (laser != nullptr) {
      models.laser = *laser;
    } else {
      models.camera = std::get<detectors::CameraModel>(model);
    }
  }
  read_settings(job.settings, [&](OptionVisitor& visitor) { models.describe(visitor); });
  if (!job.heights.empty() && (job.heights[0] < 8 || job.heights[1] < job.heights[0] || job.heights[1] > 1e5))
    throw InputError({"--heights"}, "heights must be from 8 to 100000 pixels, the lower first");
  return models;
}

std::vector<Sheet> examine_all(const Detectors& models, std::span<const Sample> samples) {
  std::vector<Sheet> sheets;
  for (const Sample& sample : samples) {
    if (sample.shots.empty()) sheets.push_back({&sample});
    for (const Shot& shot : sample.shots) sheets.push_back({&sample, &shot});
  }
  in_parallel(sheets.size(),
              [&](std::size_t i) { sheets[i] = examine(models, *sheets[i].sample, sheets[i].shot); });
  return sheets;
}

std::string finding_rows(const Sheet& sheet, int number) {
  std::string rows;
  for (const auto& [method, kind, score, box, place, judgement] : sheet.findings) {
    rows += fmt::format(
        "{},{},{},{},{:.8g},{},{},{}\n", number,
        csv_field(sheet.shot != nullptr ? sheet.shot->name : sheet.sample->name), name_of(method),
        to_string(class_of(kind)), score,
        box ? fmt::format("{:.1f},{:.1f},{:.1f},{:.1f}", box->left, box->top, box->right, box->bottom)
            : ",,,",
        place ? fmt::format("{:.3f},{:.3f}", place->x, place->y) : ",",
        std::array{"", "right", "wrong", "ignored"}.at(static_cast<int>(judgement)));
  }
  return rows;
}

/// Gathers the judged findings of each method and kind.
class CurveTally {
 public:
  void add(const Sheet& sheet) {
    for (const Wanted& object : sheet.objects) {
      if (const auto kind = detectors::kind_of(object.object_class); kind && !object.ignore)
        ++objects_[*kind];
    }
    for (const Found& found : sheet.findings) {
      if (found.judgement == Judgement::right || found.judgement == Judgement::wrong)
        judged_[{found.kind, found.method}].push_back({found.score, found.judgement == Judgement::right});
    }
  }

  /// For each kind that has objects.
  std::vector<Curve> curves(const std::vector<Method>& methods) {
    std::vector<Curve> all;
    for (const detectors::Kind kind : detectors::object_kinds) {
      for (const Method method : objects_[kind] > 0 ? methods : std::vector<Method>{}) {
        all.push_back({std::string(name_of(method)), std::string(to_string(class_of(kind))), objects_[kind],
                       sweep_scores(judged_[{kind, method}], objects_[kind])});
      }
    }
    return all;
  }

 private:
  detectors::ByKind<int> objects_{};
  std::map<std::pair<detectors::Kind, Method>, std::vector<Judged>> judged_;
};

}  // namespace

DetectSummary detect_objects(const DetectJob& job, Progress& progress) {
  const Detectors models = detectors_of(job);
  recordings::SampleRequest request = job.samples;
  request.scans = models.laser.has_value();
  request.images = models.camera.has_value();
  const auto drawing = [](int number) { return fmt::format("drawn/{:06}.png", number); };
  std::vector<std::string> names{"detections.csv", "curves.csv", "curves.svg"};
  for (int i = 0; i < job.draw; ++i) names.push_back(drawing(i));
  const OutputFolder out(job.out, names);
  for (const std::string& name : names) std::filesystem::remove(out / name);

  OutputFile table(out / "detections.csv");
  table.write("number,source,method,class,score,left,top,right,bottom,x,y,judgement\n");
  CurveTally tally;
  int sheets = 0;
  std::size_t findings = 0;
  const auto take = [&](std::span<const Sample> samples) {
    for (const Sheet& sheet : examine_all(models, samples)) {
      if (sheets < job.draw) write_file(out / drawing(sheets), encode_png(draw(sheet, models.range)));
      table.write(finding_rows(sheet, sheets++));
      findings += sheet.findings.size();
      tally.add(sheet);
    }
    progress.status(fmt::format("{} done", sheets));
  };
  with_threads(job.jobs, [&] { read_samples(request, take, progress.warner()); });
  progress.status("");
  table.commit();
  const auto curves =
      tally.curves(!request.images  ? std::vector{Method::laser}
                   : !request.scans ? std::vector{Method::camera}
                                    : std::vector{Method::laser, Method::camera, Method::fused});
  if (!curves.empty()) {
    write_file(out / "curves.csv", curves_csv(curves));
    write_file(out / "curves.svg", curves_svg(curves));
  }
  return {findings, sheets, request.images, curves_summary(curves)};
}

}  // namespace trackbench::harness
