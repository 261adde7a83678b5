#pragma once

#include "flags.hpp"
#include "harness/run.hpp"

namespace trackbench::cli {

/// What `run`, `generate` and `merge` share.
struct ClusterFlags {
  std::string shard;  ///< I/N
  SlurmOptions slurm;

  void declare(CLI::App& app);
};

/// None for empty text.
std::optional<Shard> parse_shard(const std::string& text);

/// These print, and return the exit code.
int show(const PublishedResults& published, Console& console);
int show(const DataSetSummary& data_set, const std::string& out, Console& console);
int show(const SlurmJobs& submitted, const SlurmOptions& options);

}  // namespace trackbench::cli
