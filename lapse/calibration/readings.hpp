// The figures that runs of the probe have printed. One that several have given is their median,
// since a prediction is for the typical job.
#pragma once

#include <cmath>
#include <cstdint>
#include <map>
#include <ranges>
#include <sstream>
#include <stdexcept>
#include <string>
#include <vector>

#include "lapse/calibration/statistics.hpp"

namespace lapse::calibration {

class Readings {
 public:
  struct Reading {
    double value = 0;
    double scatter = 0;  // between its quartiles
    double least = 0;    // of any run
    double most = 0;
  };
  using Series = std::map<std::uint64_t, Reading>;  // by size

  explicit Readings(const std::string& output) {
    struct Given {
      std::vector<double> values;
      std::vector<double> scatters;
    };
    std::map<std::pair<std::string, std::uint64_t>, Given> figures;
    std::istringstream lines(output);
    for (std::string line; std::getline(lines, line);) {
      std::istringstream words(line);
      std::string mark;
      std::string name;
      std::uint64_t bytes = 0;
      Reading reading;
      if (!(words >> mark >> name >> bytes >> reading.value >> reading.scatter) || mark != "figure") continue;
      Given& given = figures[{name, bytes}];
      given.values.push_back(reading.value);
      given.scatters.push_back(reading.scatter);
    }
    for (const auto& [key, given] : figures) {
      const auto [least, most] = std::ranges::minmax(given.values);
      series_[key.first][key.second] = {
          .value = median(given.values), .scatter = median(given.scatters), .least = least, .most = most};
    }
  }

  bool has(const std::string& name) const { return series_.contains(name); }
  const Series& series(const std::string& name) const {
    if (!has(name))
      throw std::runtime_error("the benchmarks gave no figure for " + name +
                               "; leave mpirun's output as it is");
    return series_.at(name);
  }
  // Of the smallest size.
  double value(const std::string& name) const { return series(name).begin()->second.value; }
  double value(const std::string& name, std::uint64_t bytes) const { return series(name).at(bytes).value; }
  double bytes_per_second(const std::string& name) const {
    return static_cast<double>(series(name).begin()->first) / value(name);
  }
  // Where a larger message seems quicker, something has held up the smaller.
  void make_rising(const std::string& name) {
    double least = HUGE_VAL;
    for (auto& [bytes, reading] : std::views::reverse(series_[name]))
      least = reading.value = std::min(least, reading.value);
  }

 private:
  std::map<std::string, Series> series_;
};

}  // namespace lapse::calibration
