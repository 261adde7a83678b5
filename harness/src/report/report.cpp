#include "report/report.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "core/bundle.hpp"
#include "core/text.hpp"
#include "harness/leaderboard.hpp"

namespace trackbench {

/// The files of harness/page.
std::span<const BundledFile> bundled_page();

namespace harness {
namespace {

constexpr std::size_t most_films = 64;
constexpr std::size_t film_budget = 22'000'000;  // Bytes.

std::string rounded(std::optional<double> value) {
  return value && std::isfinite(*value) ? fmt::format("{:.5g}", *value) : "null";
}

std::string standings_json(const Results& results) {
  std::vector<std::string> rows;
  for (const Standing& s : standings(results.runs)) {
    std::vector<std::string> metrics;
    metrics.reserve(s.metrics.size());
    for (const auto& [name, m] : s.metrics)
      metrics.push_back(fmt::format(R"("{}":[{},{}])", name, rounded(m.mean), rounded(m.margin())));
    rows.push_back(
        fmt::format(R"({{"tracker":{},"arguments":{},"runs":{},"failed":{},"skipped":{},"metrics":{{{}}}}})",
                    to_json(Node::of(s.tracker)), to_json(Node::of(results.tracker_arguments.at(s.tracker))),
                    s.runs, s.failed, s.skipped, join(metrics, ",")));
  }
  return join(rows, ",");
}

std::string runs_json(const Results& results) {
  std::vector<std::string> rows;
  rows.reserve(results.runs.size());
  for (const RunResult& run : results.runs) {
    std::vector<std::string> metrics;
    for (const char* name : {"hota", "hota_footprint", "mota", "idf1", "gospa", "idsw"}) {
      if (const auto value = run.metric(name))
        metrics.push_back(fmt::format(R"("{}":{})", name, rounded(value)));
    }
    rows.push_back(fmt::format(
        R"({{"scenario":{},"tracker":{},"seed":{},"status":"{}","message":{},"metrics":{{{}}}}})",
        to_json(Node::of(run.scenario)), to_json(Node::of(run.tracker)), run.seed, to_string(run.status),
        to_json(Node::of(run.status == Status::failed ? run.message : "")), join(metrics, ",")));
  }
  return join(rows, ",");
}

std::string page_files(std::string_view suffix) {
  std::string text;
  for (const BundledFile& file : bundled_page()) {
    if (file.path.ends_with(suffix)) text += file.text;
  }
  return text;
}

}  // namespace

FilmShelf::Rank FilmShelf::rank_of(std::span<const RunResult> runs) {
  double sum = 0;
  int count = 0;
  for (const RunResult& run : runs) {
    if (run.status == Status::skipped) continue;
    // Without truth there is no HOTA, and the seed with the most false tracks has the most to show.
    sum += run.metric("truth_rows") == 0 ? 1 / (1 + run.metric("fp").value_or(0))
                                         : run.metric("hota").value_or(0);
    ++count;
  }
  return {count > 0 ? sum / count : 1, runs.front().scenario, runs.front().seed};
}

bool FilmShelf::admit(std::span<const RunResult> runs) {
  const Rank rank = rank_of(runs);
  const std::scoped_lock lock(mutex_);
  const auto beats = [&](const auto& film) {
    return std::get<1>(film.first) == std::get<1>(rank) && film.first < rank;
  };
  return std::none_of(films_.begin(), films_.end(), beats) &&
         (films_.size() < most_films || rank < films_.rbegin()->first);
}

void FilmShelf::put(std::span<const RunResult> runs, std::string film) {
  const Rank rank = rank_of(runs);
  const std::scoped_lock lock(mutex_);
  films_[rank] = std::move(film);
  bool first = true;
  std::erase_if(films_, [&](const auto& other) {
    return std::get<1>(other.first) == std::get<1>(rank) && !std::exchange(first, false);
  });
  if (films_.size() > most_films) films_.erase(std::prev(films_.end()));
}

std::string FilmShelf::take(std::span<const RunResult> runs) {
  const std::scoped_lock lock(mutex_);
  auto entry = films_.extract(rank_of(runs));
  return entry ? std::move(entry.mapped()) : "";
}

std::vector<std::string> FilmShelf::films() const {
  std::vector<std::string> kept;
  std::size_t bytes = 0;
  for (const auto& [rank, film] : films_) {
    if (!kept.empty() && bytes + film.size() > film_budget) continue;
    bytes += film.size();
    kept.push_back(film);
  }
  return kept;
}

std::string report_html(const std::string& title, const Results& results,
                        const std::vector<std::string>& films,
                        const std::optional<std::vector<std::string>>& findings) {
  Node preview = findings ? Node::array() : Node{};
  for (const std::string& text : findings.value_or(std::vector<std::string>{}))
    preview.items.push_back(Node::of(text));
  Node scenarios = Node::table();
  for (const auto& [name, info] : results.scenarios)
    scenarios.items.push_back({.kind = Node::Kind::text, .text = info.arguments, .key = name});
  const std::string data = fmt::format(
      R"({{"format":1,"title":{},"version":"{}","coverage":{},"scenarios":{},"standings":[{}],"runs":[{}],"films":[{}],"findings":{}}})",
      to_json(Node::of(title)), TRACKBENCH_VERSION, to_json(Node::of(coverage_text(results.runs))),
      to_json(scenarios), standings_json(results), runs_json(results), join(films, ","), to_json(preview));
  // Without a "<", no name can end the script element that holds the data.
  const std::string inert = join(split(data, '<'), "\\u003c");
  std::string page = page_files(".html");
  for (const auto& [mark, content] :
       {std::pair{"/*STYLE*/", page_files(".css")}, {"/*SCRIPT*/", page_files(".js")}, {"/*DATA*/", inert}}) {
    page.replace(page.find(mark), std::string_view(mark).size(), content);
  }
  return page;
}

}  // namespace harness
}  // namespace trackbench
