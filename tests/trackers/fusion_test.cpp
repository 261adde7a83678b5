#include "fusion/layer.hpp"
#include "tracked.hpp"

namespace trackbench::test {
namespace {

using namespace trackers;
using namespace trackers::fusion;

TEST_CASE("every branch of Algorithm 1") {
  struct Row {
    const char* why;
    Model current;
    Votes point, box;
    Choice expected;
  };
  for (const Row& row : std::initializer_list<Row>{
           {"no sensor at all", Model::box, {0, 0, 0}, {0, 0, 0}, {Model::box, false}},
           {"too little support for either", Model::box, {4, 1, 1}, {4, 1, 1}, {Model::box, false}},
           {"only the current model", Model::point, {2, 2, 0}, {1, 0, 0}, {Model::point, false}},
           {"both supported: the box is preferred", Model::point, {3, 3, 0}, {2, 1, 1}, {Model::box, true}},
           {"one box proposal of four is an artefact",
            Model::point,
            {4, 4, 0},
            {4, 1, 1},
            {Model::point, false}},
           {"only radar is left", Model::box, {1, 1, 1}, {0, 0, 0}, {Model::point, true}},
           {"proposals at the threshold", Model::box, {4, 0, 0}, {4, 4, 2}, {Model::box, false}},
           {"proposals over the threshold", Model::box, {4, 0, 0}, {4, 4, 3}, {Model::box, true}},
           {"the floor lets a lone sensor restart", Model::box, {1, 0, 0}, {1, 1, 1}, {Model::box, true}}}) {
    INFO(row.why);
    const Choice choice = select_model(row.current, {row.point, row.box}, {});
    CHECK(choice.model == row.expected.model);
    CHECK(choice.initialise == row.expected.initialise);
  }
}

TEST_CASE("every branch of the movement classification and its timers") {
  struct Phase {
    double seconds;
    double speed;
    int confirmations = 0;
    std::vector<Vec2> no_movement;
    double sigma = 0.1;
  };
  struct Row {
    const char* why;
    std::vector<Phase> phases;
    bool moving, observed;
  };
  for (const Row& row : std::initializer_list<Row>{
           {"under v_min", {{9, 0.3}}, false, false},
           {"fast but uncertain", {{1, 2, 0, {}, 1}}, false, false},
           {"uncertain but confirmed", {{1, 2, 3, {}, 1}}, true, true},
           {"too few confirmations", {{1, 2, 2, {}, 1}}, false, false},
           {"a no-movement vector along the velocity", {{1, 2, 0, {{-1, 0}}}}, false, false},
           {"one across it", {{1, 2, 0, {{0, 1}}}}, true, true},
           {"a null vector", {{1, 2, 3, {{0, 0}}}}, false, false},
           {"not far enough", {{0.4, 1}}, true, false},
           {"far enough, but shorter than t_min1", {{0.1, 10}}, true, false},
           {"the same, confirmed by sensors", {{0.1, 10, 3}}, true, true},
           {"a stop before t_min2 clears the flag", {{0.8, 2}, {0.1, 0}}, false, false},
           {"and restarts the distance", {{0.8, 2}, {0.1, 0}, {0.4, 1}}, true, false},
           {"after t_min2 it outlasts a stop", {{1.1, 2}, {19, 0}}, false, true},
           {"but not t_max", {{1.1, 2}, {21, 0}}, false, false}}) {
    INFO(row.why);
    MovementState state({});
    Vec2 position;
    for (const Phase& phase : row.phases) {
      for (int step = 0; step < std::lround(phase.seconds / 0.05); ++step) {
        position.x += 0.05 * phase.speed;
        state.update({}, 0.05, {position, {phase.speed, 0}, {}, isotropic(phase.sigma)}, phase.confirmations,
                     phase.no_movement);
      }
    }
    CHECK(state.moving() == row.moving);
    CHECK(state.observed_moving() == row.observed);
  }
}

TEST_CASE("both models' Jacobians equal their central differences") {
  for (const Model model : {Model::point, Model::box}) {
    const State::Vector mean{{1, 2, 9, 3.1, -1, 0.4}};
    State::Matrix analytic;
    State::Matrix unused;
    State::transition(model, mean, 0.2, analytic);
    for (int i = 0; i < 6; ++i) {
      const State::Vector step = 1e-5 * State::Vector::Unit(i);
      const State::Vector change = State::transition(model, mean + step, 0.2, unused) -
                                   State::transition(model, mean - step, 0.2, unused);
      CHECK((change / 2e-5 - analytic.col(i)).norm() < 1e-6);
    }
  }
}

/// A kind of sensor that the product does not have: a car that radios its own pose.
struct Beacon final : SensorModule {
  [[nodiscard]] bool supports(Model /*model*/) const override { return true; }

  std::vector<Report> interpret(const Measurement& measurement,
                                std::span<const Forecast> predictions) override {
    const Vec2 place{5 * to_seconds(measurement.time), 3};
    Report report{
        predictions.empty() ? -1 : 0,
        {{Measured::Of::position, {1, 0}, place.x, 0.1}, {Measured::Of::position, {0, 1}, place.y, 0.1}}};
    if (predictions.empty() || predictions[0].model == Model::point)
      report.proposals = {{Model::box, place, 0.1, 0}};
    report.movement.says = MovementObservation::Says::moving;
    return {report};
  }
};

TEST_CASE("a new kind of sensor needs no change to the fusion layer") {
  FusionLayer layer({});
  Beacon beacon;
  for (int step = 0; step <= 20; ++step) layer.update({from_seconds(step / 10.0)}, beacon, 0.1);
  const auto tracks = layer.tracks(from_seconds(3));
  REQUIRE(tracks.size() == 1);
  CHECK(tracks[0].state == "box moving");
  CHECK(norm(tracks[0].position - Vec2{15, 3}) < 0.2);
}

TEST_CASE("fusion applies a late sensor in order, and counts what is too late") {
  const auto dropped = [](const std::string& latency) {
    const Recorded recorded(
        "duration = 3\nsensor = [{id='a', model='point-detector'}, {id='b', model='point-detector', "
        "latency=" +
        latency + "}]");
    const Node none = Node::table();
    Section settings(none, "");
    const auto tracker = builtin("fusion").make(recorded.rig, settings, 1);
    for (const Measurement& measurement : recorded.measurements) tracker->process(measurement);
    return tracker->dropped();
  };
  CHECK(dropped("0.12") <= 1);  // The first late one teaches it to wait.
  CHECK(dropped("0.45") >= 28);
}

}  // namespace
}  // namespace trackbench::test
