#pragma once

#include <map>

#include "fusion/decisions.hpp"
#include "fusion/state.hpp"
#include "trackbench/core/track.hpp"

namespace trackbench::trackers::fusion {

struct LayerOptions {
  double length = 4.5;
  double width = 1.8;
  double max_coast = 1.8;
  std::vector<double> roads;
  SelectionOptions selection;
  MovementOptions movement;

  void describe(OptionVisitor& option) {
    option("length", length, positive, "Of the box model, m.");
    option("width", width, positive, "m");
    option("max_coast", max_coast, positive_up_to(60), "How long a moving object may go undetected, s.");
    option("roads", roads, any_number,
           "The road bias: x1, y1, x2, y2 and width of each straight piece, in the world frame.");
    option.group("selection", selection);
    option.group("movement", movement);
  }
};

/// Estimation, model selection and movement classification. It knows no kind of sensor.
class FusionLayer {
 public:
  explicit FusionLayer(LayerOptions options) : options_(std::move(options)) {}

  /// Measurements must come in order of time. `period` is the sensor's.
  void update(const Measurement& measurement, SensorModule& module, double period);
  /// The hypotheses that are observed moving.
  [[nodiscard]] std::vector<Track> tracks(Time time) const;

  void move_roads(Vec2 offset);

 private:
  /// What one sensor last said of a hypothesis.
  struct Contribution {
    Time valid_until{};
    std::array<bool, model_count> supports{};
    bool observes = false;
    std::vector<Proposal> proposals;
    Time proposed_at{};
    std::array<int, model_count> proposal_runs{};
    int confirmations = 0;
    std::optional<Vec2> no_movement;
  };
  struct Hypothesis {
    State state;
    MovementState movement;
    Time time, born, expires, last_detected;
    std::map<int, Contribution> sensors;
    std::int64_t id = 0;  ///< Given when it is first observed moving, and kept through changes of model.
  };

  static void apply(Hypothesis& hypothesis, const Report& report, const Measurement& measurement,
                    const SensorModule& module, double period);
  void select(Hypothesis& hypothesis) const;
  void classify(Hypothesis& hypothesis, double dt);
  void merge_duplicates();
  [[nodiscard]] const Proposal& best_of(const std::vector<Proposal>& proposals, Model model) const;
  /// The direction of the road at a place, if there is one.
  [[nodiscard]] std::optional<Vec2> road_at(Vec2 place) const;

  LayerOptions options_;
  std::vector<Hypothesis> hypotheses_;
  std::int64_t last_id_ = 0;
};

}  // namespace trackbench::trackers::fusion
