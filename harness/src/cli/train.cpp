#include <fmt/core.h>

#include "cli/commands.hpp"
#include "cli/live.hpp"
#include "core/files.hpp"
#include "core/parallel.hpp"
#include "detectors/model_file.hpp"

namespace trackbench::harness {
namespace {

void report_step(const std::string& text) { fmt::print(stderr, "{}\n", text); }

void read_for_training(const SampleRequest& request,
                       const std::function<void(std::span<const Sample>)>& take) {
  StatusLine line;
  std::size_t count = 0;
  const auto checked = [&](std::span<const Sample> samples) {
    for (const Sample& sample : samples) {
      if (!sample.labelled)
        throw InputError({sample.name}, request.scans ? "has no labels; give --truth"
                                                      : "has no labels; give --masks, or a table of boxes");
    }
    take(samples);
    line.show(fmt::format("{} read", count += samples.size()));
  };
  read_samples(request, checked, warn);
  line.clear();
  report_step(fmt::format("read {} {}", count, request.scans ? "scans" : "images"));
}

detectors::AnyModel train_laser(const TrainCommand& command, SampleRequest request) {
  detectors::LaserTrainingOptions options;
  read_settings(command.settings, [&](OptionVisitor& visitor) { options.describe(visitor); });
  detectors::LaserTrainer trainer(options);
  request.scans = true;
  read_for_training(request, [&](std::span<const Sample> samples) {
    for (const Sample& sample : samples) trainer.add(*sample.scan);
  });
  return trainer.finish(report_step);
}

detectors::AnyModel train_camera(const TrainCommand& command, SampleRequest request) {
  detectors::CameraTrainingOptions options;
  read_settings(command.settings, [&](OptionVisitor& visitor) { options.describe(visitor); });
  detectors::CameraTrainer trainer(options);
  request.images = true;
  read_for_training(request, [&](std::span<const Sample> samples) {
    std::vector<const detectors::LabelledImage*> images;
    for (const Sample& sample : samples) images.push_back(&sample.shots.front());
    trainer.add(images);
  });
  return trainer.finish(report_step);
}

}  // namespace

int execute(const TrainCommand& command, const Registry& /*registry*/) {
  if (std::filesystem::exists(command.out) && !detectors::is_model(read_binary(command.out)))
    throw InputError({command.out},
                     "this is no trackbench model, so it will not be replaced; choose another --out");
  OutputFile file(command.out);
  with_threads(command.jobs, [&] {
    const auto model = (command.sensor == "laser" ? train_laser : train_camera)(command, command.samples);
    file.write(detectors::encode_model(model));
    file.commit();
    print_result(fmt::format("{}: {}\n", command.out,
                             std::visit([](const auto& one) { return one.summary(); }, model)));
  });
  return fine;
}

}  // namespace trackbench::harness
