#pragma once

#include "frames/tree.hpp"
#include "recordings/objects.hpp"

namespace trackbench::recordings {

/// A recording that has been surveyed.
struct ObjectSource {
  Recording& recording;
  const Survey& survey;
  const Timetable& timetable;
  const FrameTree& tree;
  std::string file;
  /// Frames that tf does not join to the wanted one are taken to be it.
  bool one_world = false;
};

/// As the read_objects() that takes a path.
RecordedObjects read_objects(const ObjectSource& source, const ObjectTopics& topics, const std::string& frame,
                             IdNames& names, const Warn& warn);

}  // namespace trackbench::recordings
