// The chain of computations, calls and messages that has led to some moment, in a summary of fixed size.
//
// Each rank and each message carries one. A rank that has waited for a message takes over the message's, so
// the path of the last rank to finish is the critical one.
#pragma once

#include <algorithm>
#include <array>

#include "lapse/recording/moment.hpp"

namespace lapse::recording {

// The keys with the most time, by the Space-Saving algorithm. A key with more than 1 / Size of all the time
// is sure to be here. Its `time` is what it has had since it last came in, and so a lower bound.
template <std::size_t Size>
class Leaders {
 public:
  struct Leader {
    Time time;
    std::uint32_t key = 0;
    float weight = 0;
  };

  void add(std::uint32_t key, Time time) {
    if (time == Time{}) return;
    auto leader = std::ranges::find_if(
        leaders_, [key](const Leader& one) { return one.key == key && one.weight != 0; });
    if (leader == leaders_.end()) {
      leader = std::ranges::min_element(leaders_, {}, &Leader::weight);
      *leader = {{}, key, leader->weight};
    }
    leader->time += time;
    leader->weight += static_cast<float>(time.picoseconds);
  }

  const std::array<Leader, Size>& all() const { return leaders_; }

 private:
  std::array<Leader, Size> leaders_{};
};

struct Path {
  enum Part : std::uint8_t { computation, overhead, latency, bandwidth, contention, file_system };
  static constexpr std::array part_names{"computation", "overhead",   "latency",
                                         "bandwidth",   "contention", "file_system"};

  void compute(Rank rank, Label site, Time time) {
    add(computation, site, time);
    ranks.add(static_cast<std::uint32_t>(rank), time);
  }
  void add(Part part, Label site, Time time) {
    parts[part] += time;
    sites.add(2 * site + (part == computation ? 0 : 1), time);
  }

  std::array<Time, part_names.size()> parts{};  // add up to the time at the path's end
  std::uint64_t messages = 0;
  std::uint64_t bytes = 0;
  Leaders<8> sites;  // even keys for the computation before a call, odd ones for the call and its messages
  Leaders<3> ranks;  // by computation
};

}  // namespace lapse::recording
