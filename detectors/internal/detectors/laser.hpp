#pragma once

#include <functional>
#include <memory>
#include <span>

#include "detectors/kinds.hpp"
#include "trackbench/core/measurement.hpp"
#include "trackbench/core/options.hpp"
#include "trackbench/core/rig.hpp"

namespace trackbench::detectors {

struct LabelledScan {
  LidarScan scan;
  SensorInfo info;
  Vec2 tilt;                   ///< As in Motion.
  std::vector<Truth> objects;  ///< In the sensor's frame.
};

/// How far a place lies outside an object's footprint. Without a size, the usual one of its class is taken.
double distance_outside(const ObjectState& object, Vec2 place);

struct LaserTrainingOptions {
  int stumps = 200;
  int points = 60'000;

  void describe(OptionVisitor& option) {
    option("stumps", stumps, between(1, 5000), "Decision stumps per class.");
    option("points", points, between(10, 1e7), "Most returns that AdaBoost learns from, per class.");
  }
};

struct LaserOptions {
  bool crf = true;
  double min_probability = 0.1;

  void describe(OptionVisitor& option) {
    option("crf", crf, "Label neighbouring returns together. If false, AdaBoost labels each alone.");
    option("min_probability", min_probability, between(0.001, 0.99), "Of a detection.");
  }
};

struct LaserDetection {
  Kind kind = pedestrian;
  ByKind<double> probabilities{};
  Vec2 centroid;             ///< In the sensor's frame.
  std::vector<Vec2> points;  ///< Likewise.
  std::vector<int> beams;    ///< Of each point.
};

/// Boosted stumps and a conditional random field over them. Copies share it, and any number of threads may
/// use it.
class LaserModel {
 public:
  struct Data;
  explicit LaserModel(std::shared_ptr<const Data> data) : data_(std::move(data)) {}

  [[nodiscard]] std::vector<LaserDetection> detect(const LidarScan& scan, const SensorInfo& info, Vec2 tilt,
                                                   const LaserOptions& options) const;
  [[nodiscard]] std::string summary() const;
  [[nodiscard]] const Data& data() const { return *data_; }

 private:
  std::shared_ptr<const Data> data_;
};

class LaserTrainer {
 public:
  explicit LaserTrainer(const LaserTrainingOptions& options);
  ~LaserTrainer();
  void add(const LabelledScan& labelled);
  /// Throws InputError if there was nothing to learn from.
  LaserModel finish(const std::function<void(const std::string&)>& progress);

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace trackbench::detectors
