#include "plugin/program.hpp"

#include <algorithm>

#include "core/files.hpp"
#include "core/text.hpp"
#include "plugin/child.hpp"
#include "plugin/protocol.hpp"
#include "trackers/detector.hpp"

namespace trackbench::harness {
namespace {

struct ProgramSpec {
  std::vector<std::string> command;
  std::filesystem::path folder;
  bool detections_only;
  double timeout;
  double start_timeout;
};

class Program final : public Tracker {
 public:
  Program(const ProgramSpec& spec, const Rig& rig, const Node& options, std::uint64_t seed)
      : rig_(rig), timeout_(spec.timeout), child_(spec.command, spec.folder) {
    if (spec.detections_only) detector_ = trackers::make_detector(rig);
    ask(start_line(rig, options, seed, spec.detections_only), spec.start_timeout, check_greeting);
  }

  void process(const Measurement& measurement) override {
    const SensorInfo& sensor = rig_.sensors.at(measurement.sensor);
    if (!detector_) {
      child_.send(measurement_line(measurement, sensor), timeout_);
    } else if (const auto objects = detector_->detect(measurement)) {
      child_.send(objects_line(measurement, sensor, *objects), timeout_);
    }
  }

  std::vector<Track> tracks(Time time) override {
    std::vector<Track> result;
    ask(frame_line(time), timeout_, [&](std::string_view line) {
      const Node answer = parse_answer(line);
      result = read_tracks(answer, text_ids_);
      warnings_ = read_warnings(answer);
    });
    return result;
  }

  std::optional<BlindSpots> warnings(Time /*time*/) override { return warnings_; }

 private:
  template <class Read>
  void ask(const std::string& question, double timeout, Read read) {
    const std::string answer = child_.ask(question, timeout);
    try {
      read(answer);
    } catch (const InputError& error) {
      child_.fail("answered " + quote(to_utf8(answer.substr(0, 200))) + ": " + error.what());
    }
  }

  Rig rig_;
  double timeout_;
  Child child_;
  std::unique_ptr<trackers::Detector> detector_;
  std::map<std::string, std::int64_t> text_ids_;
  std::optional<BlindSpots> warnings_;
};

}  // namespace

std::filesystem::path program_folder(Section& file) {
  std::filesystem::path folder = std::filesystem::path(file.node().where.file).parent_path();
  if (file.find("folder") == nullptr) return folder;
  folder /= file.text("folder");
  if (std::error_code ignored; !std::filesystem::is_directory(folder, ignored))
    file.fail("folder", quote(folder.string()) + ": no such folder");
  return folder;
}

TrackerType program_type(Section& file) {
  const ProgramSpec spec{file.texts("command"), program_folder(file),
                         file.choice("input", {"raw", "detections"}, 0) == 1,
                         file.number("timeout", positive_up_to(3600), 10),
                         file.number("start_timeout", positive_up_to(3600),
                                     std::max(20.0, file.number("timeout", positive, 10)))};
  if (spec.command.empty() || spec.command.front().empty())
    file.fail("command", "\"command\" must name a program");
  const std::vector<std::string> needed = file.texts("sensors");
  const std::vector<std::string> kinds{"lidar", "ultrasonic", "radar", "points"};
  for (const std::string& kind : needed) {
    if (std::find(kinds.begin(), kinds.end(), kind) == kinds.end())
      file.fail("sensors", "unknown sensor kind " + quote(kind) + suggestion(kind, kinds));
  }
  const auto supports = [needed, spec](const Rig& rig) {
    const auto wanted = [&](const SensorInfo& s) {
      return std::find(needed.begin(), needed.end(), to_string(s.kind)) != needed.end();
    };
    return (needed.empty() || std::any_of(rig.sensors.begin(), rig.sensors.end(), wanted)) &&
           (!spec.detections_only || trackers::can_detect(rig));
  };
  return {"program", "", supports, nullptr,
          [spec](const Rig& rig, OptionVisitor& settings, std::uint64_t seed) {
            return std::make_unique<Program>(spec, rig, dynamic_cast<Section&>(settings).node(), seed);
          }};
}

}  // namespace trackbench::harness
