#include "trackbench/harness/command_line.hpp"

int main(int argc, char** argv) { return trackbench::run_command_line(argc, argv); }
