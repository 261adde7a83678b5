#include <fmt/core.h>

#include "cli/commands.hpp"
#include "cluster/shard.hpp"
#include "cluster/slurm.hpp"
#include "core/files.hpp"
#include "datasets/generator.hpp"
#include "results/output_folder.hpp"
#include "run/jobs.hpp"

namespace trackbench::harness {

int execute(const GenerateCommand& command, const Registry& registry) {
  const Plan plan = make_plan(command.request, registry);
  if (!plan.replays.empty())
    throw InputError({plan.replays.front().argument}, "holds recordings; generate takes scenarios only");
  if (command.cluster.slurm > 0) {
    print_result(submit_to_slurm({"generate"}, command.request, command.jobs, command.cluster, command.out));
    return fine;
  }
  const std::optional<Shard> shard = parse_shard(command.cluster.shard);
  const auto work = share_of(simulations_of(plan), shard);
  std::vector<std::string> run_files;
  for (const auto& [scene, seed] : work) {
    for (const std::string& file : generated_files(*scene, seed))
      run_files.push_back(run_folder(scene->file.name, seed) + "/" + file);
  }
  std::vector<std::string> names = run_files;
  names.emplace_back("manifest.json");
  if (shard) names.push_back(shard->file_name());
  const OutputFolder out(command.out, names);

  // Runs that an earlier call left in the folder stay in the manifest.
  std::vector<Node> runs;
  if (is_data_set(command.out)) {
    const Node earlier = parse_json(read_text(out / "manifest.json"), {(out / "manifest.json").string()});
    Section manifest(earlier, "");
    manifest.check_format(1);
    for (Section& run : manifest.tables("runs")) {
      if (std::filesystem::exists(out / run.text("folder") / "run.json")) runs.push_back(run.node());
    }
  }
  std::vector<Node> made(work.size());
  for_each_job(work.size(), command.jobs, [&](std::size_t i) {
    const auto [scene, seed] = work[i];
    made[i] = generate_run(*scene, seed, out / run_folder(scene->file.name, seed));
  });
  runs.insert(runs.end(), made.begin(), made.end());
  write_file(out / "manifest.json", manifest_json(runs));
  if (shard)
    write_shard(command.out, *shard, "generate", plan_key(plan), run_files,
                {.kind = Node::Kind::array, .items = made});
  print_result(fmt::format("{} runs in {}\n", read_data_set(command.out).size(), command.out));
  return fine;
}

}  // namespace trackbench::harness
