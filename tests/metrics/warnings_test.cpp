#include "metrics/warnings.hpp"

#include "support/catch.hpp"

namespace trackbench::test {
namespace {

/// Ten seconds in tenths, in which a car is in the left zone from 1 s to 4 s.
template <class Warn>
Scores warning_scores(Warn warn, double car_speed = 20) {
  Timeline<Truth> truth;
  Timeline<Track> tracks;
  std::vector<std::optional<BlindSpots>> warnings;
  for (int tenth = 0; tenth < 100; ++tenth) {
    truth.push_back({from_seconds(tenth / 10.0),
                     {{{1, {tenth >= 10 && tenth <= 40 ? -3.0 : -30.0, 3}, Vec2{car_speed, 0}}}}});
    tracks.push_back({truth.back().time, {}});
    warnings.emplace_back(warn(tenth));
  }
  Evaluation evaluation;
  add_warning_metrics(evaluation, BlindSpotZone({"host", 4.5, 1.8}), std::vector<Motion>(100), truth, tracks,
                      warnings);
  return evaluation.scores;
}

// With half a second around the stay, 59 frames are free on the left, and all 100 on the right.
constexpr double free_frames = 159;

TEST_CASE("warnings are scored by their delay, and one with no vehicle near is false") {
  const Scores scores = warning_scores([](int tenth) {
    return BlindSpots{tenth >= 15 && tenth <= 47, tenth >= 70 && tenth < 75};
  });
  CHECK(scores.find("warning_cases") == 1);
  CHECK(scores.find("warned_0_3s") == 0);
  CHECK(scores.find("warned_0_6s") == 1);
  CHECK(scores.find("warning_rate") == 1);
  CHECK(scores.find("false_warnings") == 1);
  CHECK(scores.find("false_alarm_rate") == 1);
  CHECK(scores.find("false_warning_share") == (2 + 5) / free_frames);
}

TEST_CASE("a warning that is always on is false for all the free time, on both sides") {
  const Scores scores = warning_scores([](int /*tenth*/) { return BlindSpots{true, true}; });
  CHECK(scores.find("false_warning_share") == 1);
  CHECK(scores.find("false_warnings") == 2);
}

TEST_CASE("a warning that comes after the vehicle has left detects nothing") {
  const Scores scores = warning_scores([](int tenth) { return BlindSpots{tenth >= 42 && tenth <= 44}; });
  CHECK(scores.find("warned") == 0);
  CHECK(scores.find("false_warnings") == 0);
}

TEST_CASE("an oncoming vehicle is no case, so a warning of it is false") {
  const Scores scores = warning_scores([](int tenth) { return BlindSpots{tenth >= 10 && tenth <= 40}; }, -20);
  CHECK(scores.find("warning_cases") == 0);
  CHECK(scores.find("false_warnings") == 1);
}

}  // namespace
}  // namespace trackbench::test
