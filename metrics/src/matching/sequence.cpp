#include "matching/sequence.hpp"

#include <algorithm>

namespace trackbench::metrics {
namespace {

/// Appends the ids whose `place` is not negative, and turns each such place into its position.
void enter(const std::vector<std::int64_t>& ids, std::vector<int>& places,
           std::unordered_map<std::int64_t, int>& numbers, std::vector<int>& lengths,
           std::vector<Sequence::Entry>& entries) {
  entries.reserve(std::count(places.begin(), places.end(), 0));
  for (int i = 0; i < std::ssize(ids); ++i) {
    if (places[i] < 0) continue;
    const auto [number, fresh] = numbers.try_emplace(ids[i], static_cast<int>(lengths.size()));
    if (fresh) lengths.push_back(0);
    ++lengths[number->second];
    places[i] = static_cast<int>(entries.size());
    entries.push_back({number->second, i});
  }
}

}  // namespace

std::vector<int> match_similar(std::size_t rows, std::size_t columns, std::vector<Candidate> similarities) {
  for (Candidate& candidate : similarities) {
    if (candidate.weight < match_threshold - slack) candidate.weight = 0;
  }
  return best_assignment(static_cast<int>(rows), static_cast<int>(columns), similarities);
}

void Sequence::add(const RawFrame& raw) {
  std::vector<int> rows(raw.truth_ids.size());
  std::vector<int> columns(raw.track_ids.size());
  for (std::size_t i = 0; i < rows.size(); ++i) rows[i] = raw.roles[i] == Role::scored ? 0 : -1;
  if (std::find(raw.roles.begin(), raw.roles.end(), Role::distractor) != raw.roles.end()) {
    for (const int index : match_similar(rows.size(), columns.size(), raw.similarities)) {
      const Candidate& match = raw.similarities[index];
      if (raw.roles[match.row] == Role::distractor) columns[match.column] = -1;
    }
  }

  ScoredFrame& frame = frames.emplace_back();
  enter(raw.truth_ids, rows, truth_numbers_, truth_lengths, frame.truth);
  enter(raw.track_ids, columns, track_numbers_, track_lengths, frame.tracks);
  for (const Candidate& similar : raw.similarities) {
    const int row = rows[similar.row];
    const int column = columns[similar.column];
    if (row < 0 || column < 0) continue;
    const IdPair pair{frame.truth[row].id, frame.tracks[column].id};
    const auto [number, fresh] = pair_numbers_.try_emplace(std::int64_t{pair.truth} << 32 | pair.track,
                                                           static_cast<int>(pairs.size()));
    if (fresh) pairs.push_back(pair);
    frame.similarities.push_back({row, column, similar.weight});
    frame.pair_ids.push_back(number->second);
  }
}

}  // namespace trackbench::metrics
