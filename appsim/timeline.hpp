// The events that a rank has reported and the simulator has not yet timed.
#pragma once

#include <array>

#include "appsim/pool.hpp"
#include "appsim/shared.hpp"

namespace lapse::appsim {

// Stretches come from a pool that all ranks share, so an empty timeline holds no memory.
class Timeline {
 public:
  static constexpr std::uint32_t length = 8;

  struct Stretch {
    Stretch() {}  // NOLINT(modernize-use-equals-default): leaves the events unwritten
    union {
      std::array<shared::Event, length> events;
    };
    Stretch* next = nullptr;
  };

  bool empty() const { return first_ == nullptr; }
  shared::Event& front() { return first_->events[begin_]; }

  void push(const shared::Event& event, Pool<Stretch>& pool) {
    if (empty()) {
      first_ = last_ = &pool.take();
      begin_ = end_ = 0;
    } else if (end_ == length) {
      last_ = last_->next = &pool.take();
      end_ = 0;
    }
    last_->events[end_++] = event;
  }

  // The event stays where it is until the next is pushed on any timeline.
  const shared::Event& pop(Pool<Stretch>& pool) {
    const shared::Event& event = first_->events[begin_++];
    if (begin_ == end_of(first_)) {
      pool.give_back(*first_);
      first_ = first_->next;
      begin_ = 0;
      if (first_ != nullptr) __builtin_prefetch(first_);
    }
    return event;
  }

  // Shows `look` the events in order, for as long as it returns true.
  template <class Look>
  void scan(Look look) const {
    std::uint32_t at = begin_;
    for (const Stretch* stretch = first_; stretch != nullptr; stretch = stretch->next, at = 0) {
      for (; at < end_of(stretch); ++at) {
        if (!look(stretch->events[at])) return;
      }
    }
  }

 private:
  std::uint32_t end_of(const Stretch* stretch) const { return stretch == last_ ? end_ : length; }

  Stretch* first_ = nullptr;
  Stretch* last_ = nullptr;
  std::uint32_t begin_ = 0;  // in the first
  std::uint32_t end_ = 0;    // in the last
};

}  // namespace lapse::appsim
