#include <fmt/core.h>

#include "cli/commands.hpp"
#include "cli/live.hpp"
#include "core/files.hpp"
#include "core/parallel.hpp"
#include "core/table.hpp"
#include "detection/curves.hpp"
#include "detectors/model_file.hpp"
#include "results/output_folder.hpp"

namespace trackbench::harness {
namespace {

Detectors detectors_of(const DetectCommand& command) {
  Detectors models{.range = command.range};
  for (const std::string& name : command.models) {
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
  read_settings(command.settings, [&](OptionVisitor& visitor) { models.describe(visitor); });
  if (!command.bearing.empty())
    models.bearing_deg = parse_numbers("--bearing", command.bearing, "MIN_DEG,MAX_DEG");
  if (!command.heights.empty()) {
    models.heights = parse_numbers("--heights", command.heights, "MIN,MAX");
    if (models.heights[0] < 8 || models.heights[1] < models.heights[0] || models.heights[1] > 1e5)
      throw InputError({"--heights"}, "heights must be from 8 to 100000 pixels, the lower first");
  }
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

std::string rates_table(const Node& summary) {
  std::string text =
      summary.items.empty() ? "" : "class       method  objects  equal error rate  average precision\n";
  for (const Node& row : summary.items) {
    text += fmt::format("{:<12}{:<8}{:>7}{:>18.3f}{:>19.3f}\n", row.find("class")->text,
                        row.find("method")->text, row.find("objects")->number,
                        row.find("equal_error_rate")->number, row.find("average_precision")->number);
  }
  return text;
}

}  // namespace

int execute(const DetectCommand& command, const Registry& /*registry*/) {
  const Detectors models = detectors_of(command);
  SampleRequest request = command.samples;
  request.scans = models.laser.has_value();
  request.images = models.camera.has_value();
  const auto drawing = [](int number) { return fmt::format("drawn/{:06}.png", number); };
  std::vector<std::string> names{"detections.csv", "curves.csv", "curves.svg"};
  for (int i = 0; i < command.draw; ++i) names.push_back(drawing(i));
  const OutputFolder out(command.out, names);
  for (const std::string& name : names) std::filesystem::remove(out / name);

  OutputFile table(out / "detections.csv");
  table.write("number,source,method,class,score,left,top,right,bottom,x,y,judgement\n");
  Curves curves(!request.images  ? std::vector{Method::laser}
                : !request.scans ? std::vector{Method::camera}
                                 : std::vector{Method::laser, Method::camera, Method::fused});
  int sheets = 0;
  std::size_t findings = 0;
  StatusLine line;
  const auto take = [&](std::span<const Sample> samples) {
    for (const Sheet& sheet : examine_all(models, samples)) {
      if (sheets < command.draw) write_file(out / drawing(sheets), encode_png(draw(sheet, models.range)));
      table.write(finding_rows(sheet, sheets++));
      findings += sheet.findings.size();
      curves.add(sheet);
    }
    line.show(fmt::format("{} done", sheets));
  };
  with_threads(command.jobs, [&] { read_samples(request, take, warn); });
  line.clear();
  table.commit();
  const Node summary = curves.summary();
  if (!summary.items.empty()) {
    write_file(out / "curves.csv", curves.csv());
    write_file(out / "curves.svg", curves.svg());
  }
  print_result(command.json ? to_json(summary) + "\n"
                            : fmt::format("{} detections in {} {}\n", findings, sheets,
                                          request.images ? "images" : "scans") +
                                  rates_table(summary));
  return fine;
}

}  // namespace trackbench::harness
