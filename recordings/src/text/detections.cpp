#include <map>

#include "containers/formats.hpp"
#include "core/table.hpp"

namespace trackbench::recordings {

/// Rows of one time and one `sensor` form a scan. They may come in any order.
void read_detections(const std::filesystem::path& path, Recording& /*recording*/, const Visit& visit,
                     const Warn& /*warn*/) {
  TableReader table(path, {"time", "x", "y"});
  CloudRecord blank{.single_precision = false};
  std::vector<int> columns;
  for (const char* name : {"x", "y", "var_x", "cov_xy", "var_y", "range_rate", "strength"}) {
    if (const auto column = table.column(name)) {
      blank.fields.emplace_back(name);
      columns.push_back(*column);
    }
  }
  const int time = *table.column("time");
  const auto sensor = table.column("sensor");
  std::map<std::pair<Time, std::string>, CloudRecord> scans;
  while (table.next()) {
    const std::string stream(sensor ? table.text(*sensor) : "detections");
    CloudRecord& scan = scans.try_emplace({table.time(time), stream}, blank).first->second;
    // A row with only a time is a scan that found nothing.
    if (table.text(columns[0]).empty() && table.text(columns[1]).empty()) continue;
    for (std::size_t i = 0; i < columns.size(); ++i) {
      scan.values.push_back(i < 2 ? table.number(columns[i])
                                  : table.optional_number(columns[i]).value_or(NAN));
    }
  }
  for (auto& [key, scan] : scans) {
    Record record{key.second, "detections", key.first, key.first, "", std::move(scan)};
    visit(record);
  }
}

}  // namespace trackbench::recordings
