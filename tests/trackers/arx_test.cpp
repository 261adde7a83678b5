#include "arx/model.hpp"
#include "perception/dbscan.hpp"
#include "perception/grid_background.hpp"
#include "perception/line_fit.hpp"
#include "support/sample.hpp"
#include "tracked.hpp"

namespace trackbench::test {
namespace {

using namespace trackers;

double forecast(const ArxModel& model, const std::vector<double>& samples, int steps) {
  std::array<double, 3> recent{samples.end()[-1], samples.end()[-2], samples.end()[-3]};
  for (int i = 0; i < steps; ++i) recent = {model.next(recent), recent[0], recent[1]};
  return recent[0];
}

TEST_CASE("identification recovers known coefficients, also at UTM size and across a gap") {
  for (const double origin : {0.0, 5e6}) {
    const ArxModel known{{1.9, -1.3, 0.35}, 0.2, origin};
    std::vector<double> samples{origin + 1, origin - 2, origin + 0.5};
    while (samples.size() < 50) samples.push_back(forecast(known, samples, 1));
    samples[20] = NAN;
    const ArxModel found = identify(samples, 3, 1.02);
    for (int i = 0; i < 3; ++i) CHECK(found.a[i] == within(1e-6, known.a[i]));
    CHECK(forecast(found, samples, 30) == within(1e-6, forecast(known, samples, 30)));
  }
}

TEST_CASE("forecasts stay bounded on standing and steady objects, with and without noise") {
  for (int seed = 0; seed < 400; ++seed) {
    RandomStream random(seed, "test");
    const double step = seed % 2 * 0.04;
    const double noise = seed < 4 ? 0 : 0.01;
    std::vector<double> samples(50);
    for (int k = 0; k < 50; ++k) samples[k] = 5e5 + step * k + noise * random.normal();
    REQUIRE(forecast(identify(samples, 2 + seed / 2 % 2, 1.02), samples, 56) ==
            within(1e-4 + 50 * noise, 5e5 + step * 105));
  }
}

TEST_CASE("the pole test agrees with known roots") {
  const auto with_roots = [](double p, double q, double r) {
    return ArxModel{{p + q + r, -(p * q + p * r + q * r), p * q * r}};
  };
  CHECK(with_roots(1, 0.9, -0.5).poles_within(1.02));
  CHECK_FALSE(with_roots(1.03, 0.2, 0).poles_within(1.02));
  CHECK_FALSE(with_roots(0.3, 0.2, -1.1).poles_within(1.02));
}

TEST_CASE("DBSCAN joins cores, attaches borders and drops noise") {
  const std::vector<Vec2> points{{0, 0}, {0.4, 0}, {0.8, 0}, {1.2, 0}, {5, 0}, {9, 0}, {9, 0.3}, {9.3, 0}};
  CHECK(dbscan(points, 0.5, 3) == std::vector{1, 1, 1, 1, -1, 5, 5, 5});
}

TEST_CASE("line fits handle a line along y and an outlier, and a corner is completed") {
  std::vector<Vec2> points(10);
  for (int i = 0; i < 10; ++i) points[i] = {5, 3 - 0.2 * i};
  std::vector<Vec2> bent = points;
  points[7].x += 0.3;
  CHECK(norm(fit_line_robustly(points, {}).direction - Vec2{0, -1}) < 1e-9);
  CHECK_FALSE(fit_corner(bent, {}));
  for (int i = 1; i < 6; ++i) bent.push_back({5 + 0.2 * i, 1});
  CHECK(norm(fit_corner(bent, {}).value().corner - Vec2{5, 1}) < 0.06);
}

TEST_CASE("the grid learns a wall after its threshold, and never a passing car") {
  const Recorded recorded(R"(duration = 4
    obstacle = [{wall = [[12, -8], [12, 8]]}]
    actor = [{id='a', kind='car', path=[[6,-30],[6,90]], speed=12}]
    sensor = [{id='s', model='sick-lms291'}])");
  GridBackground grid(0.4, 40);
  int scans = 0;
  for (const Measurement& measurement : recorded.measurements) {
    const PlanarScan scan(measurement, recorded.rig.sensors[0]);
    for (const ScanPoint& point : scan.points) {
      if (point.position.x < 8) REQUIRE_FALSE(grid.is_static(scan, point.position));
    }
    grid.learn(scan);
    if (++scans == 40) CHECK(grid.static_cells() == 0);
  }
  CHECK(grid.static_cells() == within(1, 41));
}

TEST_CASE("Table 4.1: passing lorries make a map with a low threshold swing, and not one with 40") {
  const Recorded recorded(R"(duration = 12
    obstacle = [{wall = [[12, -8], [12, 8]]}]
    actor = [{id='a', kind='truck', path=[[6,-110],[6,90]], speed=15}]
    sensor = [{id='s', model='sick-lms291'}])");
  const auto deviation = [&](int threshold) {
    GridBackground grid(0.4, threshold);
    Sample area;
    for (const Measurement& measurement : recorded.measurements) {
      grid.learn({measurement, recorded.rig.sensors[0]});
      if (to_seconds(measurement.time) > 200 / 37.5) area.add(grid.static_cells());
    }
    return area.deviation();
  };
  CHECK(deviation(40) < deviation(10) / 4);
}

}  // namespace
}  // namespace trackbench::test
