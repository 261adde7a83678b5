#pragma once

#include "arx/filter.hpp"
#include "perception/observations.hpp"

namespace trackbench::trackers {

struct ArxOptions {
  static constexpr double thesis_rate =
      37.5;  ///< Frame counts are for this rate, and scale with the rig's, Hz.

  double cell_size = 0.4;
  int static_after = 40;
  double cluster_radius = 0.7;
  int min_points = 2;
  std::string model = "arx3";
  int identify_every = 20;
  int window = 50;
  double largest_pole = 1.02;
  double pedestrian_speed = 3;
  double vehicle_speed = 45;
  int add_after = 5;
  int delete_after = 110;
  double moved_distance = 0.4;
  std::string association = "outlines";
  bool whole_views = true;
  bool use_map = true;
  bool protect_tracks = true;
  bool verify_motion = true;
  MotionEvidenceOptions motion;

  void describe(OptionVisitor& option) {
    option("cell_size", cell_size, between(0.01, 100),
           "Grid pitch, m. Finer cells keep walkers near walls but settle later.");
    option("static_after", static_after, between(1, 1e6), "Net hits before a cell counts as background.");
    option("cluster_radius", cluster_radius, positive, "DBSCAN's neighbourhood, m.");
    option("min_points", min_points, at_least(1), "DBSCAN's density.");
    option("model", model, {"arx3", "arx2", "constant-velocity"}, "The motion model.");
    option("identify_every", identify_every, between(1, 1e6), "Frames between identifications.");
    option("window", window, between(8, 1e5), "Frames that an identification looks back on.");
    option("largest_pole", largest_pole, at_least(1.0001), "A less stable fit gives way to a lower order.");
    option("pedestrian_speed", pedestrian_speed, positive, "Speed gate, m/s.");
    option("vehicle_speed", vehicle_speed, positive, "Speed gate, m/s.");
    option("add_after", add_after, between(1, 1e6), "Frames until a new object is normal.");
    option("delete_after", delete_after, between(1, 1e4), "Frames until a missing object is deleted.");
    option("moved_distance", moved_distance, non_negative,
           "An object within this of its start is stationary, m.");
    option("association", association, {"outlines", "best-first", "oldest-first"},
           "The thesis matches feature points, oldest object first. Additions: the best pair first, with "
           "missing objects last; or each return to an outline, which also gives the footprint's centre and "
           "needs verify_motion.");
    option("whole_views", whole_views,
           "Addition: the model learns nothing from a half-hidden object, which seems to slow down.");
    option("use_map", use_map, "Addition: keep a map of the scenery, and refine the carrier's pose by it.");
    option("protect_tracks", protect_tracks, "Addition: objects that have moved never become background.");
    option("verify_motion", verify_motion,
           "Addition: report only objects whose motion the free space confirms.");
    option.group("motion", motion);
  }

  /// A count of the thesis, at a sensor's rate.
  static int frames(int in_thesis, double period, int least) {
    return std::max(least, static_cast<int>(std::lround(in_thesis / (thesis_rate * period))));
  }

  /// The speed gate: how far from its prediction an object may be found, m. One that is too new to have a
  /// speed, or too fast for a pedestrian, may be a vehicle.
  [[nodiscard]] double reach(bool vehicle, bool is_new, Vec2 velocity, double unseen) const {
    const bool fast = vehicle || is_new || norm(velocity) > pedestrian_speed;
    return slack(vehicle) + unseen * (fast ? vehicle_speed : pedestrian_speed);
  }
  /// How far a feature may jump on its object, m. The thesis gives no figure.
  static double slack(bool vehicle) {
    constexpr double on_vehicle = 1.2, on_pedestrian = 0.5;
    return vehicle ? on_vehicle : on_pedestrian;
  }

  [[nodiscard]] ArxFilterSettings filter(double period) const {
    constexpr int shortest_interval = 8,
                  shortest_window = 14;  // Twice and over three times the coefficients.
    const int order = model == "arx3" ? 3 : model == "arx2" ? 2 : 0;
    return {order,
            frames(identify_every, period, shortest_interval),
            frames(window, period, shortest_window),
            period,
            largest_pole,
            whole_views};
  }
};

}  // namespace trackbench::trackers
