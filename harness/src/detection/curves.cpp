#include "detection/curves.hpp"

#include <fmt/core.h>

namespace trackbench::harness {

void Curves::add(const Sheet& sheet) {
  for (const Wanted& object : sheet.objects) {
    if (const auto kind = detectors::kind_of(object.object_class); kind && !object.ignore) ++objects_[*kind];
  }
  std::copy_if(
      sheet.findings.begin(), sheet.findings.end(), std::back_inserter(findings_),
      [](const Found& f) { return f.judgement == Judgement::right || f.judgement == Judgement::wrong; });
}

std::vector<Curves::Curve> Curves::curves() const {
  std::vector<Curve> all;
  for (const detectors::Kind kind : detectors::object_kinds) {
    for (const Method method : objects_[kind] > 0 ? methods_ : std::vector<Method>{}) {
      std::map<double, std::pair<int, int>, std::greater<>> by_score;  // Right, and all.
      for (const Found& finding : findings_) {
        if (finding.kind != kind || finding.method != method) continue;
        by_score[finding.score].first += finding.judgement == Judgement::right ? 1 : 0;
        ++by_score[finding.score].second;
      }
      Curve& curve = all.emplace_back(
          Curve{std::string(name_of(method)), std::string(to_string(class_of(kind))), objects_[kind]});
      double right = 0, count = 0;
      for (const auto& [score, counts] : by_score) {
        right += counts.first;
        count += counts.second;
        curve.points.push_back({score, right / count, right / curve.objects, count});
      }
    }
  }
  return all;
}

std::string Curves::csv() const {
  std::string text = "method,class,score,precision,recall\n";
  for (const Curve& curve : curves()) {
    for (const auto& [score, precision, recall, findings] : curve.points)
      text += fmt::format("{},{},{:.6g},{:.4f},{:.4f}\n", curve.method, curve.object_class, score, precision,
                          recall);
  }
  return text;
}

std::string Curves::svg() const {
  std::string text =
      R"svg(<svg xmlns="http://www.w3.org/2000/svg" viewBox="-50 -20 640 470" font-family="sans-serif" font-size="13">
<rect x="-50" y="-20" width="640" height="470" fill="white"/><path d="M0 400L400 0" stroke="#bbb"/>
<text x="200" y="438" text-anchor="middle">recall</text>
<text transform="translate(-36 200) rotate(-90)" text-anchor="middle">precision</text>
)svg";
  for (int tick = 0; tick <= 400; tick += 80) {
    text += fmt::format(
        R"(<path d="M{0} 0v400M0 {0}h400" stroke="#ddd"/><text x="{0}" y="418" text-anchor="middle">{1}</text>)"
        R"(<text x="-6" y="{2}" text-anchor="end">{1}</text>)",
        tick, tick / 400.0, 404 - tick);
  }
  int count = 0;
  for (const Curve& curve : curves()) {
    const char* colour =
        std::array{"#0072b2", "#d55e00", "#009e73", "#56b4e9", "#e69f00", "#cc79a7"}.at(count++);
    text += fmt::format(
        R"(<text x="415" y="{}" fill="{}">{}, {}</text><polyline fill="none" stroke-width="2" stroke="{}" points=")",
        20 * count, colour, curve.object_class, curve.method, colour);
    for (const Point& point : curve.points)
      text += fmt::format("{:.1f},{:.1f} ", 400 * point.recall, 400 - 400 * point.precision);
    text += "\"/>\n";
  }
  return text + "</svg>\n";
}

Node Curves::summary() const {
  Node list = Node::array();
  for (const Curve& curve : curves()) {
    // Precision equals recall after as many findings as there are objects.
    double equal = 0, area = 0, recall = 0;
    for (const Point& point : curve.points) {
      if (point.findings <= curve.objects) equal = point.recall;
      area += point.precision * (point.recall - recall);
      recall = point.recall;
    }
    Node& row = list.items.emplace_back(Node::table());
    row.set("method", Node::of(curve.method));
    row.set("class", Node::of(curve.object_class));
    row.set("objects", Node::of(curve.objects));
    row.set("equal_error_rate", Node::of(equal));
    row.set("average_precision", Node::of(area));
  }
  return list;
}

}  // namespace trackbench::harness
