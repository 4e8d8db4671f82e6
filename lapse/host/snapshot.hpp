// What a host's ranks are doing, in groups of those that do the same in the same place.
#pragma once

#include <vector>

#include "appsim/shared.hpp"
#include "lapse/source/place.hpp"
#include "whoa/time.hpp"

namespace lapse::appsim {
class Simulator;
}

namespace lapse::host {

struct Snapshot {
  enum class Activity : std::uint8_t { starting, computing, inside, waiting, finished, gone };

  // A call by the number that it has on a host.
  struct Call {
    std::uint32_t host = 0;
    shared::Site site{};
  };

  struct Example {
    shared::Rank rank{};
    std::string text;  // as in "waits from 1.2 ms for a message from rank 1 with tag 5"
    Call sender;       // of the pending message with which the text ends, if it does

    auto fields() { return std::tie(rank, text, sender); }
  };

  struct Range {
    std::uint32_t first;
    std::uint32_t last;
  };

  struct Group {
    Activity activity{};
    std::uint8_t variant = 0;  // sets apart ranks that wait for another kind of thing
    shared::Site site{};
    std::uint64_t count = 0;
    std::vector<Range> ranks;  // the first few
    whoa::Time earliest = whoa::never;
    whoa::Time latest;
    std::vector<Example> examples;

    auto fields() { return std::tie(activity, variant, site, count, ranks, earliest, latest, examples); }
  };

  // One of the things that a rank waits for.
  struct Wait {
    shared::Rank rank{};
    shared::Rank peer{};
    bool in_collective = false;
    bool above_eager_limit = false;
  };

  static constexpr std::size_t most_ranges = 6;
  static constexpr std::size_t most_examples = 4;

  std::vector<source::Place> places;  // by site
  std::vector<Group> groups;
  std::vector<Wait> waits;      // in order of rank
  std::vector<Example> strays;  // finished ranks with a message of a collective left over

  auto fields() { return std::tie(places, groups, waits, strays); }
};

Snapshot take_snapshot(const appsim::Simulator& simulator);

}  // namespace lapse::host
