#include "tracked.hpp"

namespace trackbench::test {
namespace {

const std::string scanner_and_camera = R"(
obstacle = [{wall = [[25, -30], [25, 30]], height = 6}, {circle = {center = [8, -2], radius = 0.1}, height = 3}]
sensor = [{id = "lidar", model = "sick-lms291", rate = 10, mount = {z = 0.5}},
          {id = "eye", model = "camera", rate = 2.5, width = 400, height = 300, mount = {z = 1.2}}])";

TEST_CASE("multiclass gives a car's centre with outlines, and its near side as published") {
  const Recorded recorded(R"(duration = 4
    actor = [{id = "car", kind = "car", path = [[6, 3], [60, 3]], speed = 5}]
    sensor = [{id = "lidar", model = "sick-lms291", rate = 10}])");
  const auto error = [&](const std::string& options) {
    return *score(recorded.truth, recorded.track(builtin("multiclass"), options), {.gate = 3})
                .find("position_rmse");
  };
  CHECK(error("") < 0.4);
  CHECK(error("association = 'centroids'") > 1);
}

TEST_CASE(
    "multiclass reports a waiting person by the camera's word, and no post, and keeps the id as they walk "
    "off") {
  const Recorded recorded(R"(duration = 5
    actor = [{id = "a", kind = "pedestrian", waypoints = [[0, 7, 1], [2, 7, 1], [5, 10, 2]]}])" +
                          scanner_and_camera);
  const std::size_t waiting = recorded.truth.size() / 3;
  const auto tracks = recorded.track(builtin("multiclass"));
  REQUIRE(tracks[waiting].objects.size() == 1);
  CHECK(norm(tracks[waiting].objects[0].position - Vec2{7, 1}) < 0.3);
  REQUIRE(tracks.back().objects.size() == 1);
  CHECK(tracks.back().objects[0].id == tracks[waiting].objects[0].id);
  for (const char* option : {"use_cameras = false", "report_standing = false"})
    CHECK(recorded.track(builtin("multiclass"), option)[waiting].objects.empty());
}

}  // namespace
}  // namespace trackbench::test
