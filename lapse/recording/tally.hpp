// Time by activity, and how the parts of a recording are written as JSON.
#pragma once

#include <nlohmann/json.hpp>

#include "appsim/totals.hpp"
#include "lapse/recording/moment.hpp"

namespace lapse::recording {

using Json = nlohmann::ordered_json;

inline constexpr std::array<const char*, Moment::activities> activity_names{"computing", "overhead",
                                                                            "waiting", "polling"};

// Of one rank in Times, or of many in TimeSums.
template <class Amount>
struct Tally {
  std::array<Amount, Moment::activities> times{};

  Amount& operator[](Moment::Kind kind) { return times[static_cast<std::size_t>(kind)]; }
  const Amount& operator[](Moment::Kind kind) const { return times[static_cast<std::size_t>(kind)]; }

  template <class Other>
  void operator+=(const Tally<Other>& other) {
    for (std::size_t activity = 0; activity < times.size(); ++activity)
      times[activity] += other.times[activity];
  }
};

// Ranks in groups of equal size, but for the last.
struct Grouping {
  Grouping(std::size_t all, std::size_t most_groups)
      : ranks(all), size((all + most_groups - 1) / most_groups) {}

  std::size_t groups() const { return (ranks + size - 1) / size; }
  std::size_t of(Rank rank) const { return index(rank) / size; }
  std::size_t size_of(std::size_t group) const { return std::min(size, ranks - group * size); }

  std::size_t ranks;
  std::size_t size;
};

// The mean of a sum over ranks, to the picosecond, so that it is written with few digits.
inline double mean_seconds(const appsim::TimeSum& sum, std::size_t ranks) {
  return Time{static_cast<std::int64_t>(sum.picoseconds / static_cast<__int128_t>(ranks))}.seconds();
}

// How much of a bin lies before the end of the run.
inline double seconds_in_bin(std::size_t bin, Time width, Time end) {
  return std::min(width, end - width * static_cast<std::int64_t>(bin)).seconds();
}

}  // namespace lapse::recording
