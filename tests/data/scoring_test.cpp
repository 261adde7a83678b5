#include <map>

#include "core/text.hpp"
#include "real.hpp"

namespace trackbench::test {
namespace {

/// Every field of TrackEval that is one number or one per threshold, against ours.
void check_trackeval(const Node& ours, const Node& all_fields) {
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

TEST_CASE("ground-plane scores equal TrackEval's and Stone Soup's") {
  for (const std::string name : {"kitti-0001-car-ciwt", "kitti-0016-pedestrian-ciwt"}) {
    const std::string folder = real("scoring/ground/" + name);
    const Node expected = read_json(folder + "/expected.json");
    const auto scored = [&](const std::string& order) {
      return trackbench({"score", "--truth", folder + "/truth.csv", "--tracks", folder + "/tracks.csv",
                         "--gate", "1", "--order", order, "--json"});
    };
    check_trackeval(scored("2").json(), at(expected, {"trackeval", "all_fields"}));
    for (const std::string order : {"1", "2"}) {
      const Finished ours = scored(order);
      for (const Node& part : at(expected, {"stonesoup", "gospa_p" + order, "mean"}).items) {
        CHECK(ours[part.key == "distance" ? "gospa" : "gospa_" + part.key] == within(1e-9, part.number));
      }
      CHECK(
          ours["ospa"] ==
          within(1e-9, at(expected, {"stonesoup", order == "1" ? "ospa_p1" : "ospa_p2_by_definition", "mean"})
                           .number));
    }
  }
}

}  // namespace
}  // namespace trackbench::test
