#pragma once

#include "metrics/object_csv.hpp"
#include "recordings/recording.hpp"

namespace trackbench::recordings {

/// Tracks or truth that a recording holds.
struct ObjectTopics {
  /// Each a topic, "TOPIC:NAMESPACE" for some of its markers, or the name of a frame in tf.
  std::vector<std::string> topics;
  std::vector<std::string> fields;  ///< "KEY=PATH", for a type that we do not know.
  Pose2 offset;                     ///< Of the object's centre, in the recorded pose.
  std::string fields_flag;          ///< What gives the fields, for messages.
};

struct RecordedObjects {
  Timeline<Track> timeline;
  std::string frame;
};

/// Through the recording's tf into `frame`, or if that is empty into the frame of the first object.
RecordedObjects read_objects(const std::filesystem::path& path, const ObjectTopics& topics,
                             const std::string& frame, IdNames& names, const Warn& warn);

Timeline<Truth> as_truth(const Timeline<Track>& objects);

}  // namespace trackbench::recordings
