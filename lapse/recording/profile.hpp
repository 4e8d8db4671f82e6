// Adds moments up: by rank, by call site, by region and by counter.
#pragma once

#include <limits>
#include <map>

#include "lapse/recording/names.hpp"
#include "lapse/recording/tally.hpp"
#include "whoa/series.hpp"

namespace lapse::recording {

class Profile {
 public:
  explicit Profile(std::size_t ranks) : ranks_(ranks) {}

  void add(const Moment& moment);

  Json by_rank() const;
  // The costliest first.
  std::vector<Label> sites_in_order(const Names& names) const;
  Json sites(const Names& names) const;
  Json regions(const Names& names) const;
  Json counters(const Names& names, Time end) const;

 private:
  // One rank's part in a site, a region or a counter.
  struct Share {
    std::uint32_t key = 0;
    Time time;         // in the call, or in the region
    Time computation;  // before the call
    double sum = 0;    // of a counter's values
  };
  struct Visit {
    Label region;
    Tally<Time> before;
  };
  struct RankProfile {
    Tally<Time> tally;
    std::vector<Share> shares;  // by key
    std::vector<Visit> visits;
  };
  struct Site {
    Tally<appsim::TimeSum> tally;
    std::array<appsim::TimeSum, 3> causes;  // of waiting
    std::uint64_t messages = 0;
    std::uint64_t bytes = 0;
  };
  struct Region {
    Tally<appsim::TimeSum> tally;
    std::uint64_t visits = 0;
  };
  struct Range {
    double least = std::numeric_limits<double>::infinity();
    double most = -std::numeric_limits<double>::infinity();

    void operator+=(const Range& other) {
      least = std::min(least, other.least);
      most = std::max(most, other.most);
    }
  };
  struct Counter {
    whoa::Series<Range> series{256};
    std::uint64_t values = 0;
  };
  // Over the ranks: the greatest share, the lowest rank that has it, and the sum in the order of ranks.
  struct Extreme {
    std::pair<Time, Rank> time;
    std::pair<Time, Rank> computation;
    double sum = 0;
  };
  enum class Subject : std::uint8_t { site, region, counter };

  static std::uint32_t key_of(Subject subject, Label label) {
    return 3 * label + static_cast<std::uint32_t>(subject);
  }
  Share& share(const Moment& moment, Subject subject);
  void leave_region(const Moment& moment);
  std::map<Label, Extreme> extremes(Subject subject) const;
  Json means(const Tally<appsim::TimeSum>& tally) const;

  std::vector<RankProfile> ranks_;
  std::map<Label, Site> sites_;
  std::map<Label, Region> regions_;
  std::map<Label, Counter> counters_;
};

}  // namespace lapse::recording
