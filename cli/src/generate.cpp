#include "batches.hpp"

namespace trackbench::cli {
namespace {

struct GenerateCommand {
  Batch job;
  ClusterFlags cluster;

  explicit GenerateCommand(CLI::App& app) {
    add_request(app, job.request);
    cluster.declare(app);
    add_jobs(app, job.jobs);
    app.add_option("--out", job.out, "Folder of the data set; runs that it has already are kept")->required();
  }

  int operator()(const Registry& registry, Console& console) {
    job.shard = parse_shard(cluster.shard);
    if (cluster.slurm.shards > 0) return show(submit_data_set(job, cluster.slurm, registry), cluster.slurm);
    return show(generate_data_set(job, registry, console), job.out, console);
  }
};

}  // namespace

Action generate_command(CLI::App& app) { return action_of<GenerateCommand>(app); }

}  // namespace trackbench::cli
