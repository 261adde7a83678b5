#pragma once

#include "harness/run.hpp"

namespace trackbench::harness {

/// `words` are the command and those of its flags that `job` does not hold.
SlurmJobs submit_to_slurm(std::vector<std::string> words, const Batch& job, const SlurmOptions& slurm);

}  // namespace trackbench::harness
