#include "metrics/mot.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <future>

#include "analysis/failures.hpp"
#include "core/files.hpp"
#include "core/table.hpp"
#include "core/text.hpp"
#include "families/families.hpp"

namespace trackbench {
namespace {

using metrics::Role;

struct Box {
  double left, top, right, bottom;
  std::int64_t id;
  int line;
  Role role;

  [[nodiscard]] double area() const { return (right - left) * (bottom - top); }
  [[nodiscard]] Vec2 centre() const { return {(left + right) / 2, (top + bottom) / 2}; }
};

using Frames = std::map<int, std::vector<Box>>;

std::optional<int> declared_length(const std::filesystem::path& truth) {
  for (const char* place : {"seqinfo.ini", "../seqinfo.ini"}) {
    const auto path = truth.parent_path() / place;
    if (std::error_code ignored; !std::filesystem::is_regular_file(path, ignored)) continue;
    for (const std::string& line : split(read_text(path), '\n')) {
      const auto parts = split(line, '=');
      if (parts.size() != 2 || lower_case(trim(parts[0])) != "seqlength") continue;
      const auto length = parse_number(trim(parts[1]));
      if (!length || *length < 0 || *length > 1e9)
        throw InputError({path.string()}, "seqLength is not a number of frames");
      return static_cast<int>(*length);
    }
  }
  return std::nullopt;
}

Role role_of(const TableReader& row, MotRules rules) {
  const bool marked = row.fields() < 7 || std::trunc(row.number(6)) != 0;
  if (rules == MotRules::mot15) return marked ? Role::scored : Role::dropped;
  const double kind = row.fields() > 7 ? row.number(7) : -1;
  if (kind < 1 || kind > 13)
    row.fail("column 8 is not a class from 1 to 13; for truth without classes use --format mot15");
  // Person on a vehicle, static person, distractor and reflection; in MOT20 also a vehicle without a motor.
  if (kind == 2 || kind == 7 || kind == 8 || kind == 12 || (kind == 6 && rules == MotRules::mot20))
    return Role::distractor;
  return marked && kind == 1 ? Role::scored : Role::dropped;
}

/// `rules` is given for truth and none for tracks.
Frames read_boxes(const std::filesystem::path& path, std::optional<MotRules> rules,
                  std::optional<int> length) {
  Frames frames;
  for (TableReader row(path, {}); row.next();) {
    if (row.line() == 1 && lower_case(row.text(0)).starts_with("frame")) continue;
    const double frame = row.number(0);
    const double id = row.number(1);
    if (frame != std::trunc(frame) || frame < (length ? 1 : 0) || frame > length.value_or(1e9)) {
      row.fail(length ? fmt::format("frame {} is not among the frames 1 to {} that seqinfo.ini declares",
                                    frame, *length)
                      : fmt::format("{} is not a frame number", frame));
    }
    if (id != std::trunc(id) || id < 0 || id > 9e15)
      row.fail(fmt::format("id {} is not an identity; scoring needs whole ids from 0", id));
    if (const double kind = !rules && row.fields() > 7 ? row.number(7) : 0;
        kind > 1 && kind == std::trunc(kind)) {
      row.fail("column 8 names a class other than pedestrian, which MOTChallenge does not score");
    }
    const double left = row.number(2);
    const double top = row.number(3);
    frames[static_cast<int>(frame)].push_back({left, top, left + row.number(4), top + row.number(5),
                                               static_cast<std::int64_t>(id), row.line(),
                                               rules ? role_of(row, *rules) : Role::scored});
  }
  std::vector<std::pair<std::int64_t, int>> ids;
  for (const auto& [frame, boxes] : frames) {
    ids.clear();
    for (const Box& box : boxes) ids.emplace_back(box.id, box.line);
    if (!std::is_sorted(ids.begin(), ids.end())) std::sort(ids.begin(), ids.end());
    const auto twice =
        std::adjacent_find(ids.begin(), ids.end(), [](auto a, auto b) { return a.first == b.first; });
    if (twice == ids.end()) continue;
    throw InputError(
        {path.string(), twice[1].second},
        fmt::format("id {} appears twice in frame {} (also on line {})", twice->first, frame, twice->second));
  }
  return frames;
}

metrics::RawFrame compare(const std::vector<Box>& truth, const std::vector<Box>& tracks) {
  metrics::RawFrame raw;
  for (const Box& box : tracks) raw.track_ids.push_back(box.id);
  for (int row = 0; row < std::ssize(truth); ++row) {
    const Box& a = truth[row];
    raw.truth_ids.push_back(a.id);
    raw.roles.push_back(a.role);
    for (int column = 0; column < std::ssize(tracks); ++column) {
      const Box& b = tracks[column];
      const double width = std::min(a.right, b.right) - std::max(a.left, b.left);

      const double height = std::min(a.bottom, b.bottom) - std::max(a.top, b.top);
      if (std::min(width, height) <= 0 || std::min(a.area(), b.area()) <= metrics::slack) continue;
      raw.similarities.push_back({row, column, width * height / (a.area() + b.area() - width * height)});
    }
  }
  return raw;
}

std::vector<Failure> list_failures(const Frames& truth, const Frames& tracks,
                                   const metrics::Sequence& sequence, const metrics::Matches& matches) {
  metrics::FailureLog log;
  std::size_t f = 0;
  for (const auto& [number, truth_boxes] : truth) {
    const auto& frame = sequence.frames[f];
    const std::vector<Box>& track_boxes = tracks.at(number);
    std::vector<std::optional<std::int64_t>> partners(frame.truth.size());
    std::vector<bool> used(frame.tracks.size());
    for (const int index : matches[f++]) {
      const Candidate& match = frame.similarities[index];
      partners[match.row] = track_boxes[frame.tracks[match.column].source].id;
      used[match.column] = true;
    }
    log.begin_frame(std::chrono::seconds(number));
    for (std::size_t i = 0; i < partners.size(); ++i) {
      const Box& box = truth_boxes[frame.truth[i].source];
      log.add(box.id, partners[i], box.centre());
    }
    for (std::size_t i = 0; i < used.size(); ++i) {
      const Box& box = track_boxes[frame.tracks[i].source];
      if (!used[i]) log.add({}, box.id, box.centre());
    }
  }
  return std::move(log.failures);
}

}  // namespace

Evaluation evaluate_mot(const std::filesystem::path& truth, const std::filesystem::path& tracks,
                        MotRules rules) {
  const auto length = declared_length(truth);
  auto reading = std::async(std::launch::async, read_boxes, tracks, std::nullopt, length);
  Frames truth_frames = read_boxes(truth, rules, length);
  Frames track_frames = reading.get();
  for (const auto& frame : track_frames) truth_frames[frame.first];
  metrics::Sequence sequence;
  for (const auto& [number, boxes] : truth_frames) sequence.add(compare(boxes, track_frames[number]));

  const auto matches = metrics::match_clear(sequence);
  Evaluation evaluation{.counts = metrics::count_all(sequence, matches)};
  if (double& frames = evaluation.counts.clear.frames; frames > 0) {
    frames = std::max<double>(frames, length.value_or(truth_frames.rbegin()->first));
  }
  evaluation.scores = to_scores(evaluation.counts);
  evaluation.failures = list_failures(truth_frames, track_frames, sequence, matches);
  return evaluation;
}

}  // namespace trackbench
