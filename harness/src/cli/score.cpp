#include <fmt/core.h>

#include "cli/commands.hpp"
#include "metrics/object_csv.hpp"
#include "results/results.hpp"

namespace trackbench::harness {
namespace {

template <class Object>
void keep_sector(Timeline<Object>& timeline, double from_deg, double to_deg) {
  const double width = to_deg >= from_deg ? to_deg - from_deg : to_deg - from_deg + 360;
  for (auto& frame : timeline) {
    std::erase_if(frame.objects, [&](const Object& object) {
      const double turn = to_degrees(angle_of(object.position)) - from_deg;
      return turn - 360 * std::floor(turn / 360) > width;
    });
  }
}

}  // namespace

Scores score_and_print(Timeline<Truth>& truth, Timeline<Track>& tracks, const ScoreFlags& flags) {
  if (!flags.bearing.empty()) {
    const auto sector = parse_numbers("--bearing", flags.bearing, "MIN_DEG,MAX_DEG");
    keep_sector(truth, sector[0], sector[1]);
    keep_sector(tracks, sector[0], sector[1]);
  }
  Scores scores = score(truth, tracks, flags.options);
  if (flags.json) {
    print_result(to_json(to_node(scores)) + "\n");
    return scores;
  }
  for (const char* name : {"hota", "mota", "idf1", "recall", "idsw", "tp", "fp", "fn", "gospa"}) {
    print_result(fmt::format("{:<8}{:.4g}\n", name, *scores.find(name)));
  }
  return scores;
}

int execute(const ScoreCommand& command, const Registry& /*registry*/) {
  IdNames names;
  auto truth = read_truth_csv(command.truth, names);
  auto tracks = read_tracks_csv(command.tracks, names);
  score_and_print(truth, tracks, command.flags);
  return fine;
}

}  // namespace trackbench::harness
