#pragma once

#include "plan/tracker_spec.hpp"
#include "search/search.hpp"

namespace trackbench::harness {

/// A tracker's numeric options, as the axes of a unit cube.
class OptionSpace {
 public:
  struct Axis {
    std::string name;
    double given = 0;
    double low = 0, high = 0;  ///< The scale is logarithmic if both have one sign.
    bool whole = false;
  };

  /// `varied` holds KEY or KEY=LOW,HIGH; none means all. Throws InputError if there is nothing to search.
  OptionSpace(const TrackerSpec& tracker, const std::vector<std::string>& varied);

  [[nodiscard]] const std::vector<Axis>& axes() const { return axes_; }
  /// Where the given options lie.
  [[nodiscard]] Setting start() const;
  [[nodiscard]] std::vector<double> given() const;
  /// Rounded to what a person would type.
  [[nodiscard]] std::vector<double> values(const Setting& setting) const;
  [[nodiscard]] TrackerSpec tracker(const std::vector<double>& values) const;

 private:
  TrackerSpec tracker_;
  std::vector<Axis> axes_;
};

}  // namespace trackbench::harness
