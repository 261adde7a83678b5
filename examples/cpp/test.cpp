// trackbench as a library, in a project's own tests.
#if __has_include(<catch2/catch_all.hpp>)
#include <catch2/catch_all.hpp>
#else
#include <catch2/catch.hpp>
#endif
#include <trackbench/harness/bench.hpp>

#include "alpha_beta.hpp"

TEST_CASE("it follows point targets, step by step") {
  trackbench::Stream scene = trackbench::simulate("point-targets", 3, {"duration=5"});
  example::AlphaBeta tracker(scene.rig(), {}, 0);
  trackbench::Timeline<trackbench::Truth> truth;
  trackbench::Timeline<trackbench::Track> tracks;
  while (const auto step = scene.next()) {
    for (const auto& measurement : step->measurements) tracker.process(measurement);
    tracks.push_back({step->time, tracker.tracks(step->time)});
    if (step->truth) truth.push_back({step->time, *step->truth});
  }
  CHECK(trackbench::score(truth, tracks).find("hota") > 0.5);
}

TEST_CASE("the gate passes it as it is, and fails a narrow match") {
  trackbench::RunOptions options{.own_trackers = {example::alpha_beta()}, .seeds = 5, .out = "baseline"};
  for (const auto& row : trackbench::run("point-targets", options)) CHECK(row.status == "ok");

  options.out = "candidate";
  trackbench::run("point-targets", options);
  const trackbench::GateVerdict verdict = trackbench::gate("baseline", "candidate");
  INFO(verdict.findings);
  CHECK(verdict.passed);

  options.settings = {"alpha-beta.gate=0.2"};
  trackbench::run("point-targets", options);
  CHECK_FALSE(trackbench::gate("baseline", "candidate").passed);
}
