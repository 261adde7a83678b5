#include "batches.hpp"

namespace trackbench::cli {
namespace {

struct MergeCommand {
  std::vector<std::string> folders;
  std::string out;

  explicit MergeCommand(CLI::App& app) {
    app.add_option("folders", folders, "The shards' folders, or a folder of them")->required();
    app.add_option("--out", out, "Folder for the whole")->required();
  }

  int operator()(const Registry& /*registry*/, Console& console) {
    const auto merged = merge_shards(folders, out);
    if (const auto* data_set = std::get_if<DataSetSummary>(&merged)) return show(*data_set, out, console);
    return show(std::get<PublishedResults>(merged), console);
  }
};

}  // namespace

Action merge_command(CLI::App& app) { return action_of<MergeCommand>(app); }

}  // namespace trackbench::cli
