
#include "cluster/shard.hpp"
#include "core/files.hpp"
#include "core/text.hpp"
#include "datasets/generator.hpp"
#include "jobs/publish.hpp"
#include "recordings/writer.hpp"

namespace trackbench::harness {
namespace {

void copy_run_files(const FinishedShard& shard, const OutputFolder& out) {
  for (const auto& [name, checksum] : shard.files) {
    const std::filesystem::path from = shard.file.parent_path() / name, to = out / name;
    if (recordings::checksum_of(from) != checksum)
      throw InputError({from.string()}, "has changed since its shard was finished");
    std::error_code error;
    if (std::filesystem::equivalent(from, to, error)) continue;
    std::filesystem::create_directories(to.parent_path());
    std::filesystem::remove(to);
    std::filesystem::create_hard_link(std::filesystem::canonical(from), to, error);
    if (error) copy_whole_file(from, to);
  }
}

}  // namespace

std::variant<PublishedResults, DataSetSummary> merge_shards(const std::vector<std::string>& folders,
                                                            const std::string& out_folder) {
  const std::vector<FinishedShard> shards = gather_shards(folders);
  const bool data_set = shards.front().command == "generate";
  std::vector<std::string> names = data_set ? std::vector<std::string>{"manifest.json"} : result_files;
  for (const FinishedShard& shard : shards) {
    for (const auto& file : shard.files) names.push_back(file.first);
  }
  const OutputFolder out(out_folder, names);
  for (const FinishedShard& shard : shards) copy_run_files(shard, out);
  if (data_set) {
    std::vector<Node> runs;
    for (const FinishedShard& shard : shards)
      runs.insert(runs.end(), shard.content.items.begin(), shard.content.items.end());
    write_file(out / "manifest.json", manifest_json(runs));
    return DataSetSummary{runs.size()};
  }
  Section first(shards.front().content, "");
  const Results results = read_results(first.require("results"));
  std::vector<Record> records;
  for (const FinishedShard& shard : shards) {
    for (const Section& entry : Section(shard.content, "").tables("records")) {
      for (const RunResult& run : records.emplace_back(read_record(entry.node())).runs) {
        if (!results.tracker_arguments.contains(run.tracker))
          entry.fail("runs", "unknown tracker " + quote(run.tracker));
      }
    }
  }
  return publish(out, first.text("title"), results, std::move(records));
}

}  // namespace trackbench::harness
