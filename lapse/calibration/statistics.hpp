// The typical one of several runs' figures, and how far they differ.
#pragma once

#include <algorithm>
#include <vector>

namespace lapse::calibration {

inline double median(std::vector<double> values) {
  std::ranges::sort(values);
  return (values[values.size() / 2] + values[(values.size() - 1) / 2]) / 2;
}

// The distance between the extremes, as a share of the median.
inline double spread(const std::vector<double>& values) {
  const auto [least, most] = std::ranges::minmax(values);
  return (most - least) / median(values);
}

}  // namespace lapse::calibration
