// The whole trackbench command with one more tracker:
//   my_bench run point-targets --tracker alpha-beta --tracker gnn --out results
#include <trackbench/harness/command_line.hpp>

#include "alpha_beta.hpp"

int main(int argc, char** argv) { return trackbench::run_command_line(argc, argv, {example::alpha_beta()}); }
