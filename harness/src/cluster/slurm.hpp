#pragma once

#include "cluster/shard.hpp"

namespace trackbench::harness {

/// Submits a job array whose tasks run this program on one shard each, in `out`/shards, and a job that merges
/// them into `out`. `words` are the command and its own flags. Returns what to tell the user.
std::string submit_to_slurm(std::vector<std::string> words, const Request& request, int jobs,
                            const ClusterFlags& flags, const std::string& out);

}  // namespace trackbench::harness
