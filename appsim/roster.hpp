// The ranks of one host, and which of them need attention.
#pragma once

#include <vector>

#include "appsim/rank_state.hpp"

namespace lapse::appsim {

class Roster {
 public:
  // `ranks` are in rising order.
  explicit Roster(const std::vector<Rank>& ranks)
      : ranks_(ranks.size()), first_(ranks.empty() ? 0 : index(ranks.front())) {
    if (!ranks.empty()) seats_.resize(index(ranks.back()) - first_ + 1);
    for (std::uint32_t seat = 0; seat < ranks.size(); ++seat) {
      ranks_[seat].rank = ranks[seat];
      ranks_[seat].seat = seat;
      seats_[index(ranks[seat]) - first_] = seat;
    }
  }

  std::size_t size() const { return ranks_.size(); }
  const std::vector<RankState>& all() const { return ranks_; }
  RankState& at(std::uint32_t seat) { return ranks_[seat]; }
  RankState& find(Rank rank) { return ranks_[seats_[index(rank) - first_]]; }

  void stir(RankState& rank) {
    if (!rank.stirred) stirred_.push_back(&rank);
    rank.stirred = true;
  }

  // Shows `attend` every stirred rank, also those that it stirs itself.
  template <class Attend>
  void settle(Attend attend) {
    while (!stirred_.empty()) {
      std::swap(stirred_, attending_);
      for (RankState* rank : attending_) {
        rank->stirred = false;
        attend(*rank);
      }
      attending_.clear();
    }
  }

 private:
  std::vector<RankState> ranks_;
  std::size_t first_;
  std::vector<std::uint32_t> seats_;
  std::vector<RankState*> stirred_;
  std::vector<RankState*> attending_;
};

}  // namespace lapse::appsim
