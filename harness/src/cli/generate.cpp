#include <fmt/core.h>

#include "cli/commands.hpp"
#include "core/files.hpp"
#include "datasets/generator.hpp"
#include "results/output_folder.hpp"
#include "run/jobs.hpp"

namespace trackbench::harness {

int execute(const GenerateCommand& command, const Registry& registry) {
  const Plan plan = make_plan(command.request, registry);
  if (!plan.replays.empty())
    throw InputError({plan.replays.front().argument}, "holds recordings; generate takes scenarios only");
  const auto work = simulations_of(plan);
  std::vector<std::string> names{"manifest.json"};
  for (const auto& [scene, seed] : work) {
    for (const std::string& file : generated_files(*scene, seed))
      names.push_back(run_folder(scene->file.name, seed) + "/" + file);
  }
  const OutputFolder out(command.out, names);

  std::map<std::pair<std::string, double>, Node> runs;
  const auto add = [&](const Node& run) {
    Section entry(run, "manifest");
    runs[{entry.text("scenario"), entry.number("seed", non_negative)}] = run;
  };
  // Runs that an earlier call left in the folder stay in the manifest.
  if (is_data_set(command.out)) {
    const Node earlier = parse_json(read_text(out / "manifest.json"), {(out / "manifest.json").string()});
    Section manifest(earlier, "");
    manifest.check_format(1);
    for (Section& run : manifest.tables("runs")) {
      if (std::filesystem::exists(out / run.text("folder") / "run.json")) add(run.node());
    }
  }
  std::vector<Node> made(work.size());
  for_each_job(work.size(), command.jobs, [&](std::size_t i) {
    const auto [scene, seed] = work[i];
    made[i] = generate_run(*scene, seed, out / run_folder(scene->file.name, seed));
  });
  for (const Node& run : made) add(run);

  Node manifest = Node::table();
  manifest.set("format", Node::of(1));
  manifest.set("trackbench", Node::of(TRACKBENCH_VERSION));
  Node& classes = manifest.set("classes", Node::array());
  for (int i = 0; i <= static_cast<int>(ObjectClass::pedestrian); ++i) {
    classes.items.push_back(
        Node::of(i == 0 ? "scenery" : std::string(to_string(static_cast<ObjectClass>(i)))));
  }
  Node& list = manifest.set("runs", Node::array());
  for (auto& entry : runs) list.items.push_back(std::move(entry.second));
  write_file(out / "manifest.json", to_json(manifest, true) + "\n");
  print_result(fmt::format("{} runs in {}\n", runs.size(), command.out));
  return fine;
}

}  // namespace trackbench::harness
