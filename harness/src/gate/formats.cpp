#include <fmt/core.h>

#include <array>
#include <pugixml.hpp>
#include <sstream>

#include "core/text.hpp"
#include "harness/gate.hpp"

namespace trackbench::harness {
namespace {

const char* word_for(Verdict verdict) {
  return std::array{"REGRESSION", "undecided", "improved", "ok"}.at(static_cast<std::size_t>(verdict));
}

std::string where(const Finding& finding) { return finding.scenario.empty() ? "overall" : finding.scenario; }

/// A scenario that is simply fine is listed in JUnit only.
bool worth_showing(const Finding& finding) {
  return finding.scenario.empty() || finding.verdict != Verdict::fine;
}

std::string headline(const GateReport& report) {
  const int regressions = report.count(Verdict::regression);
  const int undecided = report.count(Verdict::undecided);
  return fmt::format(
      "{} in {} checks{}",
      regressions > 0 ? fmt::format("FAILED: {} regressed", regressions) : "Passed: no regression",
      report.findings.size(), undecided > 0 ? fmt::format("; {} undecided", undecided) : "");
}

/// Character references mean the same in HTML and in Markdown, and are never markup in either.
std::string markdown_text(std::string_view text) {
  std::string escaped;
  for (const char c : printable(text)) {
    const bool special = std::string_view("<>&|\\`*_[]~$@#!").find(c) != std::string_view::npos;
    escaped += special ? fmt::format("&#{};", int{c}) : std::string(1, c);
  }
  return escaped;
}

}  // namespace

std::string to_text(const GateReport& report) {
  std::string text;
  for (const Finding& f : report.findings) {
    if (!worth_showing(f)) continue;
    text += printable(fmt::format("{:<11}{}  {}  {}: {}", word_for(f.verdict), f.tracker, where(f), f.check,
                                  f.detail)) +
            "\n";
    if (!f.link.empty()) text += "           see " + f.link + "\n";
    if (!f.command.empty()) text += "           repeat: " + printable(f.command) + "\n";
  }
  for (const std::string& note : report.notes) text += printable(note) + "\n";
  return text + headline(report) + "\n";
}

std::string to_markdown(const GateReport& report) {
  std::string text = "## trackbench gate\n\n**" + headline(report) + "**\n\n";
  for (const std::string& note : report.notes) text += markdown_text(note) + "\n\n";
  text += "| verdict | tracker | scenario | check | finding | worst run |\n|---|---|---|---|---|---|\n";
  for (const Finding& f : report.findings) {
    if (!worth_showing(f)) continue;
    text += fmt::format("| {} | {} | {} | {} | {} | {}{} |\n", word_for(f.verdict), markdown_text(f.tracker),
                        markdown_text(where(f)), markdown_text(f.check), markdown_text(f.detail),
                        f.link.empty() ? "" : "[watch](" + f.link + ") ",
                        f.command.empty() ? "" : "<code>" + markdown_text(f.command) + "</code>");
  }
  return text;
}

std::string to_junit(const GateReport& report) {
  pugi::xml_document document;
  pugi::xml_node suite = document.append_child("testsuites").append_child("testsuite");
  suite.append_attribute("name") = "trackbench gate";
  suite.append_attribute("tests") = report.findings.size();
  suite.append_attribute("failures") = report.count(Verdict::regression);
  suite.append_attribute("skipped") = report.count(Verdict::undecided);
  for (const Finding& f : report.findings) {
    pugi::xml_node test = suite.append_child("testcase");
    test.append_attribute("classname") = printable(f.tracker).c_str();
    test.append_attribute("name") = printable(where(f) + ": " + f.check).c_str();
    const bool passed = f.verdict == Verdict::fine || f.verdict == Verdict::improved;
    pugi::xml_node body = test.append_child(passed                             ? "system-out"
                                            : f.verdict == Verdict::regression ? "failure"
                                                                               : "skipped");
    if (!passed) body.append_attribute("message") = printable(f.detail).c_str();
    body.text() = std::string(trim(join({printable(f.detail), f.link, printable(f.command)}, "\n"))).c_str();
  }
  std::ostringstream text;
  document.save(text, " ");
  return text.str();
}

}  // namespace trackbench::harness
