#include <pugixml.hpp>

#include "core/files.hpp"
#include "core/text.hpp"
#include "loading/readers.hpp"

namespace trackbench::sim {
namespace {

class CommonRoadReader {
 public:
  CommonRoadReader(const std::filesystem::path& path, const Scenario& scenario)
      : scenario_(scenario), file_(path.string()), text_(read_text(path)) {
    const auto result =
        document_.load_buffer(text_.data(), text_.size(), pugi::parse_default, pugi::encoding_utf8);
    if (!result) fail(result.offset, std::string("not valid XML: ") + result.description());
    root_ = child(document_, "commonRoad");
    const auto step = parse_number(trim(root_.attribute("timeStepSize").value()));
    if (!step || *step <= 0) fail(root_.offset_debug(), "<commonRoad> needs a positive timeStepSize");
    step_ = *step;
  }

  void read(std::vector<Actor>& actors, std::vector<Part>& obstacles) const {
    for (const pugi::xml_node node : root_.children()) {
      // 2018b tells the two apart by a role, 2020a by the element's name.
      const std::string_view name = node.name();
      const std::string_view role = name == "obstacle" ? trim(child(node, "role").child_value()) : "";
      if (name == "dynamicObstacle" || role == "dynamic") actors.push_back(actor(node));
      if (name == "staticObstacle" || name == "environmentObstacle" || role == "static")
        add_fixed(node, obstacles);
    }
  }

 private:
  [[noreturn]] void fail(std::ptrdiff_t offset, const std::string& cause) const {
    const auto end = text_.begin() + std::clamp<std::ptrdiff_t>(offset, 0, std::ssize(text_));
    throw InputError({file_, 1 + static_cast<int>(std::count(text_.begin(), end, '\n'))}, cause);
  }

  pugi::xml_node child(pugi::xml_node parent, const char* name) const {
    const pugi::xml_node found = parent.child(name);
    if (!found) fail(parent.offset_debug(), "the element <" + std::string(name) + "> is missing");
    return found;
  }

  /// A plain number, an exact value, or the middle of an interval.
  [[nodiscard]] double value(pugi::xml_node node) const {
    if (node.child("intervalStart"))
      return (value(node.child("intervalStart")) + value(child(node, "intervalEnd"))) / 2;
    const std::string_view text = trim((node.child("exact") ? node.child("exact") : node).child_value());
    const auto number = parse_number(text);
    if (!number || std::abs(*number) > coordinate.high)
      fail(node.offset_debug(), quote(text) + " is not a usable number");
    return *number;
  }

  [[nodiscard]] Vec2 point(pugi::xml_node node) const {
    return {value(child(node, "x")), value(child(node, "y"))};
  }

  [[nodiscard]] std::vector<Vec2> corners(pugi::xml_node polygon) const {
    std::vector<Vec2> points;
    for (const pugi::xml_node node : polygon.children("point")) points.push_back(point(node));
    if (points.size() < 3) fail(polygon.offset_debug(), "expected a point, rectangle, circle or polygon");
    return points;
  }

  /// A rectangle or circle as it is, and a polygon as its bounding box.
  [[nodiscard]] Part outline(pugi::xml_node shape) const {
    const std::string_view name = shape.name();
    Part part;
    if (shape.child("center")) part.centre = point(shape.child("center"));
    if (shape.child("orientation")) part.axis = unit_vector(value(shape.child("orientation")));
    if (name == "rectangle") {
      part.half = Vec2{value(child(shape, "length")), value(child(shape, "width"))} / 2;
    } else if (name == "circle") {
      part.radius = value(child(shape, "radius"));
    } else {
      const auto points = corners(shape);
      const auto [left, right] =
          std::minmax_element(points.begin(), points.end(), [](Vec2 a, Vec2 b) { return a.x < b.x; });
      const auto [low, high] =
          std::minmax_element(points.begin(), points.end(), [](Vec2 a, Vec2 b) { return a.y < b.y; });
      part.centre = Vec2{left->x + right->x, low->y + high->y} / 2;
      part.half = Vec2{right->x - left->x, high->y - low->y} / 2;
    }
    if (std::min(part.half.x, part.half.y) + part.radius <= 0)
      fail(shape.offset_debug(), "this shape has no area");
    return part;
  }

  [[nodiscard]] Waypoint state(pugi::xml_node node) const {
    const pugi::xml_node position = child(node, "position");
    const pugi::xml_node place = position.first_child() ? position.first_child() : position;
    return {value(child(node, "time")) * step_,
            position.child("point") ? point(position.child("point")) : outline(place).centre,
            node.child("orientation") ? std::optional(wrap_angle(value(node.child("orientation"))))
                                      : std::nullopt};
  }

  /// A prediction gives the room that an obstacle may take up. We put it in the middle, facing its way.
  [[nodiscard]] Waypoint occupancy(pugi::xml_node node, const Waypoint& before) const {
    constexpr double least_step = 0.1;  // m
    const pugi::xml_node shape = child(node, "shape");
    const Vec2 place = outline(shape.first_child() ? shape.first_child() : shape).centre;
    const Vec2 step = place - before.position;
    return {value(child(node, "time")) * step_, place,
            before.yaw && norm(step) > least_step ? angle_of(step) : before.yaw};
  }

  [[nodiscard]] Actor actor(pugi::xml_node node) const {
    const auto kind = kind_of_class(node.child_value("type"), scenario_.kinds, scenario_.realism.population);
    Actor result =
        new_actor(kind ? kind : scenario_.kinds.at("car"), scenario_, node.attribute("id").value());
    result.id = node.attribute("id").value();
    const pugi::xml_node shape = child(node, "shape");
    const Part part = outline(shape.first_child() ? shape.first_child() : shape);
    result.length = 2 * (part.half.x + part.radius);
    result.width = 2 * (part.half.y + part.radius);
    result.waypoints.push_back(state(child(node, "initialState")));
    const pugi::xml_node set = node.child("occupancySet");
    for (const pugi::xml_node next :
         set ? set.children("occupancy") : child(node, "trajectory").children("state")) {
      const Waypoint sample = set ? occupancy(next, result.waypoints.back()) : state(next);
      if (sample.time <= result.waypoints.back().time)
        fail(next.offset_debug(), "the times of a trajectory must rise");
      result.waypoints.push_back(sample);
    }
    return result;
  }

  void add_fixed(pugi::xml_node node, std::vector<Part>& obstacles) const {
    constexpr float building_height = 10;  // m. The format has no heights.
    // The surroundings have no state: their shapes are in the world's coordinates.
    const Waypoint place = std::string_view(node.name()) == "environmentObstacle"
                               ? Waypoint{}
                               : state(child(node, "initialState"));
    const std::size_t first = obstacles.size();
    const Pose2 pose{place.position, place.yaw.value_or(0)};
    for (const pugi::xml_node shape : child(node, "shape").children()) {
      if (std::string_view(shape.name()) == "polygon") {
        const auto points = corners(shape);
        for (std::size_t i = 0; i < points.size(); ++i) {
          obstacles.push_back(wall_part(pose * points[i], pose * points[(i + 1) % points.size()]));
        }
      } else {
        Part& part = obstacles.emplace_back(outline(shape));
        part.centre = pose * part.centre;
        part.axis = rotate(part.axis, unit_vector(pose.yaw));
      }
    }
    for (std::size_t i = first; trim(node.child_value("type")) == "building" && i < obstacles.size(); ++i)
      obstacles[i].top = building_height;
  }

  const Scenario& scenario_;
  std::string file_;
  std::string text_;
  pugi::xml_document document_;
  pugi::xml_node root_;
  double step_ = 0;
};

}  // namespace

void read_commonroad(const std::filesystem::path& path, const Scenario& scenario, std::vector<Actor>& actors,
                     std::vector<Part>& obstacles) {
  CommonRoadReader(path, scenario).read(actors, obstacles);
}

}  // namespace trackbench::sim
