// The events that a rank has reported and the simulator has not yet timed.
#pragma once

#include <array>

#include "appsim/pool.hpp"
#include "appsim/shared.hpp"

namespace lapse::appsim {

// Stretches come from a pool that all ranks share, so an empty timeline holds no memory.
class Timeline {
 public:
  struct Stretch {
    Stretch() {}  // NOLINT(modernize-use-equals-default): leaves the events unwritten
    union {
      std::array<shared::Event, 8> events;
    };
    std::uint32_t begin = 0;
    std::uint32_t end = 0;
    Stretch* next = nullptr;
  };

  bool empty() const { return first_ == nullptr; }
  shared::Event& front() { return first_->events[first_->begin]; }

  void push(const shared::Event& event, Pool<Stretch>& pool) {
    if (empty()) {
      first_ = last_ = &pool.take();
    } else if (last_->end == last_->events.size()) {
      last_ = last_->next = &pool.take();
    }
    last_->events[last_->end++] = event;
  }

  shared::Event pop(Pool<Stretch>& pool) {
    const shared::Event event = first_->events[first_->begin++];
    if (first_->begin == first_->end) {
      pool.give_back(*first_);
      first_ = first_->next;
    }
    return event;
  }

  // Shows `look` the events in order, for as long as it returns true.
  template <class Look>
  void scan(Look look) const {
    for (const Stretch* stretch = first_; stretch != nullptr; stretch = stretch->next) {
      for (std::uint32_t at = stretch->begin; at < stretch->end; ++at) {
        if (!look(stretch->events[at])) return;
      }
    }
  }

 private:
  Stretch* first_ = nullptr;
  Stretch* last_ = nullptr;
};

}  // namespace lapse::appsim
