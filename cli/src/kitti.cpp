#include "harness/kitti.hpp"

#include <fmt/core.h>

#include "scoring.hpp"

namespace trackbench::cli {
namespace {

std::string kitti_table(const std::string& title, const std::vector<Slice>& slices) {
  const std::vector<std::string> ratios{"hota", "deta", "assa", "mota", "idf1"}, counts{"idsw", "fp", "fn"};
  std::string text = fmt::format("{:<20}", title);
  for (const auto* names : {&ratios, &counts}) {
    for (const std::string& name : *names) text += fmt::format("{:>7}", name);
  }
  for (const auto& [sequence, scores] : slices) {
    text += fmt::format("\n{:<20}", sequence);
    for (const std::string& name : ratios)
      text += fmt::format("{:>7}", scores.find(name) ? fmt::format("{:.3f}", *scores.find(name)) : "-");
    for (const std::string& name : counts) text += fmt::format("{:>7.0f}", scores.find(name).value_or(0));
  }
  return text + "\n\n";
}

struct KittiCommand {
  KittiJob job;
  bool json = false;

  explicit KittiCommand(CLI::App& app) {
    app.add_option("folder", job.root, "KITTI's tracking folder, with calib, oxts and perhaps label_02")
        ->required();
    app.add_option("--detections", job.detections, "A folder with a file or a folder for each sequence")
        ->required();
    app.add_option("--sequence", job.sequences, "Which sequences: numbers, tuning, validation or all")
        ->capture_default_str();
    add_one_tracker(app, job.request);
    add_repeated(app, "--set", job.request.settings, "KEY=VALUE for a tracker option");
    app.add_flag("--offline", job.offline,
                 "Look ahead: smooth the tracks, fill their gaps and give each one size");
    add_matching(app, job.matching);
    add_jobs(app, job.jobs);
    app.add_flag("--json", json, "Print every metric as one JSON object");
    app.add_option("--out", job.out, "Folder for the result files")->required();
  }

  int operator()(const Registry& registry, Console& console) const {
    const KittiSummary summary = run_kitti(job, registry, console);
    if (!summary.failure.empty()) {
      console.note(summary.failure);
      return run_failed;
    }
    Node all = Node::table();
    std::string text = summary.scores.empty() ? "there are no labels, so nothing is scored\n" : "";
    for (const auto& [name, slices] : summary.scores) {
      text += kitti_table(name + (job.offline ? ", offline" : ""), slices);
      Node& own = all.set(name, Node::table());
      for (const Slice& slice : slices) own.set(slice.name, to_node(slice.scores));
    }
    all.set("mode", Node::of(job.offline ? "offline" : "online"));
    all.set("frames_per_second", Node::of(summary.frames_per_second));
    print_result(json ? to_json(all) + "\n"
                      : text + fmt::format("the tracker took {:.0f} frames a second; wrote {}\n",
                                           summary.frames_per_second, job.out));
    return fine;
  }
};

}  // namespace

Action kitti_command(CLI::App& app) { return action_of<KittiCommand>(app); }

}  // namespace trackbench::cli
