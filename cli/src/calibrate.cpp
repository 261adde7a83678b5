#include <fmt/core.h>

#include "flags.hpp"
#include "harness/recordings.hpp"

namespace trackbench::cli {
namespace {

struct CalibrateCommand {
  CalibrateJob job;
  bool json = false;

  explicit CalibrateCommand(CLI::App& app) {
    app.add_option("recording", job.recording, "A recording from a fixed scanner")->required();
    app.add_option("--topic", job.topics, "The scanner, if there are several")->expected(1);
    add_rate(app, job.rate);
    app.add_option("--out", job.out, "Also write the preset to this .toml file");
    app.add_flag("--json", json, "Print the measurements instead of the preset");
  }

  int operator()(const Registry& /*registry*/, Console& console) {
    const auto [found, preset] = calibrate_scanner(job, console);
    print_result(!json ? preset
                       : fmt::format("{{\"range_sigma\":{},\"dropout\":{},\"mixed_pixels\":{},"
                                     "\"edges\":{},\"quantisation\":{},\"steady_beams\":{}}}\n",
                                     found.sigma, found.dropout, found.mixed_pixels, found.edges,
                                     found.quantisation, found.steady_beams));
    return fine;
  }
};

}  // namespace

Action calibrate_command(CLI::App& app) { return action_of<CalibrateCommand>(app); }

}  // namespace trackbench::cli
