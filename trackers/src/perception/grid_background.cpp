#include "perception/grid_background.hpp"

#include <algorithm>

namespace trackbench::trackers {

GridBackground::Key GridBackground::key_of(const PlanarScan& scan, Vec2 place) const {
  const Vec2 cells = (place - scan.sensor.pose.position) / cell_size_;
  return {std::llround(cells.x + 1e-4),
          std::llround(cells.y + 1e-4)};  // The nudge keeps round values off the borders.
}

bool GridBackground::is_static(const PlanarScan& scan, Vec2 place) const {
  const auto cell = cells_.find(key_of(scan, place));
  return cell != cells_.end() && cell->second.count > static_after_;
}

void GridBackground::learn(const PlanarScan& scan) {
  ++scans_;
  for (const ScanPoint& point : scan.points) {
    if (point.moving) continue;
    Cell& cell = cells_[key_of(scan, point.position)];
    // The cap lets a cell come free again soon after a long stay.
    if (cell.last_scan != scans_)
      cell = {std::min(cell.count + 1, 4 * static_after_), scans_, point.position};
  }
  for (auto entry = cells_.begin(); entry != cells_.end();) {
    Cell& cell = entry->second;
    if (cell.last_scan != scans_ && is_clear(scan.look(cell.last_return, 0, cell_size_ / 2).sight))
      --cell.count;
    entry = cell.count > 0 ? std::next(entry) : cells_.erase(entry);
  }
}

int GridBackground::static_cells() const {
  return static_cast<int>(std::count_if(
      cells_.begin(), cells_.end(), [&](const auto& entry) { return entry.second.count > static_after_; }));
}

}  // namespace trackbench::trackers
