#include "harness/recordings.hpp"

namespace trackbench::harness {

Inspection inspect_recording(const std::string& path, Progress& progress) {
  const auto recording = recordings::open_recording(path);
  recordings::Survey survey = recordings::survey(*recording, progress.warner());
  return {recording->format(), std::move(survey)};
}

}  // namespace trackbench::harness
