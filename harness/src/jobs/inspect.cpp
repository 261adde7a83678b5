#include "harness/recordings.hpp"

namespace trackbench::harness {

Inspection inspect_recording(const std::string& path, const std::string& sequence, Progress& progress) {
  const auto recording = recordings::open_recording(path, sequence);
  recordings::Survey survey = recordings::survey(*recording, progress.warner());
  recordings::FramePicture frames = recordings::draw_frames(survey);
  return {recording->format(), std::move(survey), std::move(frames)};
}

}  // namespace trackbench::harness
