// What ranks do over time: all of them in groups and bins, and a few of them exactly, as far as there is
// room.
#pragma once

#include <map>

#include "lapse/recording/names.hpp"
#include "lapse/recording/tally.hpp"
#include "whoa/series.hpp"

namespace lapse::recording {

class Lifelines {
 public:
  explicit Lifelines(std::size_t ranks);

  void add(const Moment& moment);

  // The mean number of ranks in each activity.
  Json activity(Time end) const;
  Json json(const Names& names, Time end) const;

 private:
  using Bins = whoa::Series<Tally<appsim::TimeSum>>;
  static constexpr std::uint32_t most_bins = 256;

  struct Lane {
    Bins bins{most_bins};
    std::vector<Moment> moments;
    bool is_full = false;
  };

  void add_to(Lane& lane, const Moment& moment);

  Grouping grouping_;
  std::vector<Bins> groups_;
  std::map<Rank, Lane> lanes_;
};

}  // namespace lapse::recording
