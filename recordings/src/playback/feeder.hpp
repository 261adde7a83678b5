#pragma once

#include "cameras/lens.hpp"
#include "clouds/reduction.hpp"
#include "playback/placement.hpp"

namespace trackbench::recordings {

/// Turns the messages of one sensor into what trackers expect: level, and seen from the sensor.
///
/// The "deck" is the frame that lies parallel to the ground, as a vehicle's base does. The sensor's level
/// frame is its own, turned to be parallel to the deck.
class Feeder {
 public:
  /// Throws InputError if the messages have no times.
  Feeder(Pick chosen, const Placement& placement, const Timetable& timetable, std::optional<double> rate,
         const std::string& file, const Warn& warn);

  /// Gives a camera its lens, and its place over the ground as the `first` sensor knows that. Without them
  /// its images have no focal length, and it warns.
  void calibrate(const Survey& survey, const Feeder& first, const std::string& file, const Warn& warn);

  /// Which of the sensor's messages this is, if any. They must be shown in the order of the file.
  [[nodiscard]] std::optional<std::size_t> number_of(const Record& record) const;
  void pass(std::size_t number) { next_ = number + 1; }
  void rewind() { next_ = 0; }
  /// No message that is still to come is earlier.
  [[nodiscard]] Time earliest_to_come() const {
    return next_ < times.size() ? earliest_from_[next_] : Time::max();
  }

  /// None if tf has no pose for it. `near` gets the returns that may be of the carrier.
  [[nodiscard]] std::optional<decltype(Measurement::data)> convert(Record& record, Time time,
                                                                   std::vector<Vec2>* near = nullptr) const;

  /// Of what carries the sensor rigidly at `mount`, in the world.
  [[nodiscard]] std::optional<Pose2> platform_pose(Time time) const;
  /// Of the level frame, in the world.
  [[nodiscard]] std::optional<Pose2> sensor_pose(Time time) const;
  /// Empty for a fixed sensor. Sensors on one platform have the same.
  [[nodiscard]] std::string platform_name() const;
  /// How its points are reduced, in words; empty if they are not.
  [[nodiscard]] std::string treatment() const;
  [[nodiscard]] bool sees_in_depth() const {
    return reduction_ && !reduction_->single_plane && reduction_->ground != Reduction::Ground::none;
  }

  Pick pick;
  SensorInfo info;          ///< With its mount, but without its platform.
  std::vector<Time> times;  ///< Of its messages, in the order of the file.
  OwnBody own_body;

 private:
  void find_deck(const Placement& placement);
  /// Some of its times, spread over the recording.
  [[nodiscard]] std::vector<Time> some_times() const;
  [[nodiscard]] std::optional<Transform> deck_from_sensor(Time time) const;
  /// The deck's frame, levelled and lowered to the ground that its points show, if they do.
  [[nodiscard]] std::optional<Transform> ground_from_deck() const;
  [[nodiscard]] std::optional<Transform> level_from_sensor(Time time) const;
  [[nodiscard]] std::optional<Transform> level_from_data(Time time) const;
  [[nodiscard]] double recorded_height() const;
  void describe_scanner();
  void describe_cloud();
  [[nodiscard]] LidarScan to_scan(LaserRecord laser, const Transform& level_from_laser,
                                  std::vector<Vec2>* near) const;

  const FrameTree* tree_;
  std::string deck_;
  FrameTree::Path world_to_deck_, deck_to_sensor_, sensor_to_data_;
  bool jointed_ = false;  ///< The sensor moves on the deck.
  bool has_beam_times_ = false;
  std::optional<Reduction> reduction_;
  std::optional<Lens> lens_;
  std::optional<Transform> viewpoint_from_sensor_;  ///< For a camera whose frame is optical.
  Transform ground_from_deck_;                      ///< For a camera.
  std::vector<Time> earliest_from_;
  std::size_t next_ = 0;
};

}  // namespace trackbench::recordings
