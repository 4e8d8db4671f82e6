// A host's pending events, earliest first. No event may be earlier than the last that was taken.
//
// That allows a radix heap: an event waits in the bucket of the highest bit in which its time differs from
// that one's. Taking a later event spreads its bucket over the lower ones. All of this walks through memory
// in order, where a binary heap of millions of events would miss the cache at every level.
#pragma once

#include <array>
#include <bit>
#include <memory>
#include <optional>
#include <vector>

#include "whoa/event.hpp"

namespace lapse::whoa {

class EventQueue {
 public:
  Time next_time() const {
    if (!due_.empty() || !latecomers_.empty()) return last_;
    return filled_ == 0 ? never : buckets_[std::countr_zero(filled_)].least;
  }

  void push(const Event& event) { make_place(event.order) = event; }
  // Adds an event of which the caller fills in all but the order.
  Event& make_place(const Order& order);
  // The event stays where it is until the next is taken.
  const Event& pop();

 private:
  static constexpr unsigned shelf_bits = 9;

  // Events stay put while only their keys move.
  struct Key {
    Time time;
    std::uint32_t source;
    std::uint32_t place;
  };
  struct Bucket {
    std::vector<Key> keys;
    Time least = never;
  };

  Event& at(std::uint32_t place) const { return shelves_[place >> shelf_bits][place % (1U << shelf_bits)]; }
  auto later() const {
    return [this](const Key& one, const Key& other) {
      return one.source != other.source ? one.source > other.source
                                        : at(one.place).order > at(other.place).order;
    };
  }
  void add_shelf();
  void add_latecomer(Key key);
  const Event& take(std::uint32_t place);
  void file(Key key);
  void spread_first_bucket();

  std::array<Bucket, 64> buckets_;
  std::uint64_t filled_ = 0;  // a bit for each bucket
  Time last_;
  // The events of that time: sorted, with the first at the back, and a heap of those pushed since.
  std::vector<Key> due_;
  std::vector<Key> latecomers_;
  std::vector<std::unique_ptr<Event[]>> shelves_;
  std::vector<std::uint32_t> vacant_;
  std::optional<std::uint32_t> taken_;
};

}  // namespace lapse::whoa
