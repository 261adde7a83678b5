#pragma once

#include <filesystem>
#include <span>

#include "core/files.hpp"
#include "sim/scenario.hpp"
#include "trackbench/core/measurement.hpp"
#include "trackbench/core/rig.hpp"
#include "trackbench/core/track.hpp"

namespace trackbench::harness {

/// One camera's part of a generated run: a folder with its images, their instance masks, and boxes.csv.
class CameraFiles {
 public:
  CameraFiles(const std::filesystem::path& run, const SensorInfo& camera);

  /// All that it may write in a run of this length.
  static std::vector<std::string> names(const SensorInfo& camera, Time duration);

  /// `labels` are the camera's.
  void add(const Measurement& measurement, std::span<const int> labels, const sim::Scenario& scenario);
  /// Completes the rows so far with the objects' headings.
  void add(const Frame<Truth>& truth);
  void finish();

 private:
  struct Row {
    std::string text;
    std::int64_t id = 0;
    Vec2 viewpoint;
  };

  std::vector<Row> waiting_;
  std::filesystem::path folder_;
  OutputFile boxes_;
  int count_ = 0;
};

}  // namespace trackbench::harness
