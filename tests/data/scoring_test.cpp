#include <map>

#include "core/text.hpp"
#include "real.hpp"

namespace trackbench::test {
namespace {

/// Every field of TrackEval that is one number or one per threshold, against ours.
/// A CSV file cannot say how many frames were empty on both sides, so `knows_length` is false for those.
void check_trackeval(const Node& ours, const Node& all_fields, bool knows_length = true) {
  const std::map<std::string, std::string> renamed{{"CLR_TP", "tp"},         {"CLR_FP", "fp"},
                                                   {"CLR_FN", "fn"},         {"CLR_Re", "recall"},
                                                   {"CLR_Pr", "precision"},  {"CLR_F1", "f1"},
                                                   {"CLR_Frames", "frames"}, {"HOTA(0)", "hota0"},
                                                   {"LocA(0)", "loca0"},     {"HOTALocA(0)", "hotaloca0"},
                                                   {"Dets", "track_rows"},   {"GT_Dets", "truth_rows"},
                                                   {"IDs", "track_ids"},     {"GT_IDs", "truth_ids"}};
  int compared = 0;
  for (const Node& family : all_fields.items) {
    for (const Node& field : family.items) {
      if (field.key.starts_with("HOTA_") || field.key == "MOTP_sum" || field.key == "Frames") continue;
      if (!knows_length && (field.key == "CLR_Frames" || field.key == "FP_per_frame")) continue;
      double expected = field.number;
      for (const Node& item : field.items) expected += item.number / static_cast<double>(field.items.size());
      INFO(field.key);
      CHECK(at(ours, {renamed.contains(field.key) ? renamed.at(field.key) : lower_case(field.key)}).number ==
            within(1e-9, expected));
      ++compared;
    }
  }
  CHECK(compared >= 40);
}

TEST_CASE("MOTChallenge sequences and combined rows equal TrackEval's") {
  int rows = 0;
  for (const auto& set : std::filesystem::directory_iterator(real("scoring/mot"))) {
    if (!set.is_directory()) continue;
    const std::string format = lower_case(set.path().filename().string().substr(0, 5));
    const auto check = [&](const std::filesystem::path& folder, const std::string& truth,
                           const std::string& tracks) {
      INFO(folder);
      check_trackeval(trackbench({"score", "--format", format, "--truth", folder / truth, "--tracks",
                                  folder / tracks, "--json"})
                          .json(),
                      at(at(read_json(folder / "expected.json"), {"runs"}).items.at(0), {"all_fields"}));
      ++rows;
    };
    check(set.path(), "", "");
    for (const auto& sequence : std::filesystem::directory_iterator(set.path())) {
      if (sequence.is_directory()) check(sequence.path(), "gt.txt", "tracks.txt");
    }
  }
  CHECK(rows == 18);
}

TEST_CASE("ground-plane scores equal TrackEval's and Stone Soup's") {
  for (const std::string name : {"kitti-0001-car-ciwt", "kitti-0016-pedestrian-ciwt"}) {
    const std::string folder = real("scoring/ground/" + name);
    const Node expected = read_json(folder + "/expected.json");
    const auto scored = [&](const std::string& order) {
      return trackbench({"score", "--truth", folder + "/truth.csv", "--tracks", folder + "/tracks.csv",
                         "--gate", "1", "--order", order, "--json"});
    };
    check_trackeval(scored("2").json(), at(expected, {"trackeval", "all_fields"}), false);
    for (const std::string order : {"1", "2"}) {
      const Finished ours = scored(order);
      for (const Node& part : at(expected, {"stonesoup", "gospa_p" + order, "mean"}).items) {
        CHECK(ours[part.key == "distance" ? "gospa" : "gospa_" + part.key] == within(1e-9, part.number));
      }
      const Node& peer = at(expected, {"stonesoup"});
      const Node* defined = order == "2" ? expected.find("ospa_p2_by_definition") : nullptr;
      CHECK(ours["ospa"] ==
            within(1e-9, at(defined != nullptr ? *defined : at(peer, {"ospa_p" + order}), {"mean"}).number));
    }
  }
}

}  // namespace
}  // namespace trackbench::test
