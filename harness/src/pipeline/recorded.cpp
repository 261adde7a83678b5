#include "pipeline/source.hpp"

namespace trackbench::harness {
namespace {

class RecordedSource final : public Source {
 public:
  RecordedSource(const ReplayJob& job, IdNames& names, Progress& progress) {
    if (!job.truth.empty())
      reference = Reference{read_truth_csv(job.truth, names, {job.scoring.truth_columns, progress.warner()}),
                            job.scoring, job.simulated};
    playback_ = recordings::open_playback(job.recording, job.playback, progress.warner());
    name = job.name;
    seed = job.seed;
    simulation_seed = playback_->seed.value_or(job.seed);
    sensor_frame = job.sensor_frame;
    if (!sensor_frame) area = playback_->area;
  }

  [[nodiscard]] const Rig& rig() const override { return playback_->rig; }

  int play(const OnMeasurement& on_measurement, const OnFrame& on_frame) override {
    return playback_->run(on_measurement, on_frame);
  }

 private:
  std::unique_ptr<recordings::Playback> playback_;
};

}  // namespace

std::unique_ptr<Source> open_source(const ReplayJob& job, IdNames& names, Progress& progress) {
  return std::make_unique<RecordedSource>(job, names, progress);
}

}  // namespace trackbench::harness
