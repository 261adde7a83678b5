#pragma once

#include <filesystem>

#include "plan/plan.hpp"

namespace trackbench::harness {

/// Items are dealt in turn, so that each shard gets some of every scenario.
template <class Item>
std::vector<Item> share_of(std::vector<Item> items, const std::optional<Shard>& shard) {
  if (!shard) return items;
  std::vector<Item> own;
  for (std::size_t i = shard->index - 1; i < items.size(); i += shard->count)
    own.push_back(std::move(items[i]));
  return own;
}

/// A hash of this version and of all that decides a plan's outcome, wherever its files lie.
std::string plan_key(const Plan& plan);

/// Marks a shard as finished, with what `merge` needs. Of `files`, those that exist in the folder are listed.
void write_shard(const std::filesystem::path& folder, const Shard& shard, const std::string& command,
                 const std::string& key, const std::vector<std::string>& files, Node content);

struct FinishedShard {
  std::filesystem::path file;
  Shard shard;
  std::string command, key;
  std::vector<std::pair<std::string, std::string>> files;  ///< Each one's name and checksum.
  Node content;
};

/// The shards in these folders and their subfolders, in order. Throws InputError unless they are each part of
/// one command, once.
std::vector<FinishedShard> gather_shards(const std::vector<std::string>& folders);

}  // namespace trackbench::harness
