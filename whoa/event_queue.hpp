// A host's pending events, earliest first.
#pragma once

#include <queue>
#include <vector>

#include "whoa/event.hpp"

namespace lapse::whoa {

class EventQueue {
 public:
  Time next_time() const { return heap_.empty() ? never : heap_.top().order.time; }

  void push(const Event& event) {
    if (vacant_.empty()) {
      vacant_.push_back(events_.size());
      events_.emplace_back();
    }
    events_[vacant_.back()] = event;
    heap_.push({event.order, vacant_.back()});
    vacant_.pop_back();
  }

  Event pop() {
    vacant_.push_back(heap_.top().place);
    heap_.pop();
    return events_[vacant_.back()];
  }

 private:
  // Bodies stay put while the heap moves only their keys.
  struct Key {
    Order order;
    std::size_t place;
    bool operator<(const Key& other) const { return order > other.order; }
  };

  std::priority_queue<Key> heap_;
  std::vector<Event> events_;
  std::vector<std::size_t> vacant_;
};

}  // namespace lapse::whoa
