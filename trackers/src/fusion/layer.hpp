#pragma once

#include <map>
#include <set>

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
  bool by_class = true;
  MovementOptions vehicles{.v_min = 1.5, .distance = 4, .t_min1 = 1, .t_min2 = 2};

  void describe(OptionVisitor& option) {
    option("length", length, positive, "Of the box model, m.");
    option("width", width, positive, "m");
    option("max_coast", max_coast, positive_up_to(60), "How long a moving object may go undetected, s.");
    option("roads", roads, any_number,
           "The road bias: x1, y1, x2, y2 and width of each straight piece, in the world frame.");
    option.group("selection", selection);
    option.group("movement", movement);
    option("by_class", by_class,
           "Addition: `movement` holds only where scanners have measured an outline and confirmed its "
           "movement, and `vehicles` for the rest.");
    option.group("vehicles", vehicles);
  }
};

/// Estimation, model selection and movement classification. It knows no kind of sensor.
class FusionLayer {
 public:
  /// With `outlines`, modules report where they saw nothing, and hypotheses end by that too.
  explicit FusionLayer(LayerOptions options, bool outlines = false)
      : options_(std::move(options)), outlines_(outlines) {}

  /// Measurements must come in order of time. `period` is the sensor's.
  void update(const Measurement& measurement, SensorModule& module, double period);
  /// The hypotheses that are observed moving, as they will be `horizon` seconds after `time`.
  [[nodiscard]] std::vector<Track> tracks(Time time, double horizon = 0) const;

  /// The roads are in the world frame, and hypotheses in the modules'.
  void place_roads(const Pose2& world_from_layer) { world_from_layer_ = world_from_layer; }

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
    Lifecycle life;  ///< Its id is given when it is first observed moving, and kept through changes of model.
    Time time, expires;
    Outline outline;
    std::map<int, Contribution> sensors;
  };

  [[nodiscard]] Forecast forecast(Hypothesis& hypothesis, Time now) const;
  void add(const Report& report, Time now);
  static void apply(Hypothesis& hypothesis, const Report& report, const Measurement& measurement,
                    const SensorModule& module, double period);
  void select(Hypothesis& hypothesis) const;
  void classify(Hypothesis& hypothesis, double dt);
  void merge_duplicates(Time now, double period);
  [[nodiscard]] bool is_duplicate(const Hypothesis& older, const Hypothesis& younger, Time now,
                                  double period) const;
  [[nodiscard]] const Proposal& best_of(const std::vector<Proposal>& proposals, Model model) const;
  /// The direction of the road at a place, if there is one.
  [[nodiscard]] std::optional<Vec2> road_at(Vec2 place) const;

  LayerOptions options_;
  bool outlines_;

  Pose2 world_from_layer_;
  double slowest_period_ = 0;
  std::set<int> scanners_;  ///< The sensors that can observe a box.
  std::vector<Hypothesis> hypotheses_;
  std::int64_t last_id_ = 0;
};

}  // namespace trackbench::trackers::fusion
