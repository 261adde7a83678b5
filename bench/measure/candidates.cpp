// The trackbench command with the tracker that gives fit_judge.py its examples.
#include "registry.hpp"
#include "trackbench/harness/command_line.hpp"

int main(int argc, char** argv) {
  return trackbench::run_command_line(argc, argv, {trackbench::trackers::pmb_candidates_type()});
}
