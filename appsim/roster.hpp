// The ranks of one host, and which of them need attention.
#pragma once

#include <utility>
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
    if (std::exchange(rank.stirred, true)) return;
    rank.next_stirred = nullptr;
    (first_stirred_ == nullptr ? first_stirred_ : last_stirred_->next_stirred) = &rank;
    last_stirred_ = &rank;
  }

  // Shows `attend` every stirred rank, also those that it stirs itself.
  template <class Attend>
  void settle(Attend attend) {
    while (RankState* rank = first_stirred_) {
      first_stirred_ = rank->next_stirred;
      rank->stirred = false;
      attend(*rank);
    }
  }

 private:
  std::vector<RankState> ranks_;
  std::size_t first_;
  std::vector<std::uint32_t> seats_;
  RankState* first_stirred_ = nullptr;
  RankState* last_stirred_ = nullptr;
};

}  // namespace lapse::appsim
