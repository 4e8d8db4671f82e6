// A host's pending events, earliest first.
#include "whoa/event_queue.hpp"

#include <algorithm>
#include <tuple>
#include <utility>

namespace lapse::whoa {
namespace {

constexpr std::size_t prefetch_distance = 6;
// A bucket gives back room for more keys than this, or each would grow to hold them all.
constexpr std::size_t most_idle_keys = 4096;

}  // namespace

[[gnu::noinline]] void EventQueue::add_shelf() {
  const auto first = static_cast<std::uint32_t>(shelves_.size() << shelf_bits);
  shelves_.push_back(std::make_unique<Event[]>(1U << shelf_bits));
  for (std::uint32_t place = first + (1U << shelf_bits); place != first;) vacant_.push_back(--place);
}

[[gnu::noinline]] void EventQueue::add_latecomer(Key key) {
  latecomers_.push_back(key);
  std::ranges::push_heap(latecomers_, later());
}

Event& EventQueue::make_place(const Order& order) {
  if (vacant_.empty()) add_shelf();
  const Key key{order.time, order.source, vacant_.back()};
  vacant_.pop_back();
  Event& event = at(key.place);
  event.order = order;
  key.time != last_ ? file(key) : add_latecomer(key);
  return event;
}

const Event& EventQueue::pop() {
  if (due_.empty() && latecomers_.empty()) {
    if (Bucket& first = buckets_[std::countr_zero(filled_)]; first.keys.size() == 1) {
      filled_ &= filled_ - 1;
      last_ = std::exchange(first.least, never);
      const std::uint32_t place = first.keys.front().place;
      first.keys.clear();
      return take(place);
    }
    spread_first_bucket();
  }
  const bool from_heap = !latecomers_.empty() && (due_.empty() || later()(due_.back(), latecomers_.front()));
  if (from_heap) std::ranges::pop_heap(latecomers_, later());
  std::vector<Key>& keys = from_heap ? latecomers_ : due_;
  const std::uint32_t place = keys.back().place;
  keys.pop_back();
  if (due_.size() > prefetch_distance) {
    const auto* soon = reinterpret_cast<const char*>(&at(due_[due_.size() - prefetch_distance].place));
    for (std::size_t line = 0; line < sizeof(Event); line += 64) __builtin_prefetch(soon + line);
  }
  return take(place);
}

const Event& EventQueue::take(std::uint32_t place) {
  if (taken_) vacant_.push_back(*taken_);
  taken_ = place;
  return at(place);
}

[[gnu::always_inline]] inline void EventQueue::file(Key key) {
  const int number =
      63 - std::countl_zero(static_cast<std::uint64_t>(key.time.picoseconds ^ last_.picoseconds));
  Bucket& bucket = buckets_[number];
  Key& filed = bucket.keys.emplace_back();
  std::tie(filed.time, filed.source, filed.place) = std::tie(key.time, key.source, key.place);
  bucket.least = std::min(bucket.least, key.time);
  filled_ |= std::uint64_t{1} << number;
}

void EventQueue::spread_first_bucket() {
  Bucket& bucket = buckets_[std::countr_zero(filled_)];
  filled_ &= filled_ - 1;
  last_ = std::exchange(bucket.least, never);
  for (const Key& key : bucket.keys) key.time == last_ ? due_.push_back(key) : file(key);
  bucket.keys.clear();
  if (bucket.keys.capacity() > most_idle_keys) bucket.keys.shrink_to_fit();
  if (due_.size() == 1) return;
  // They often come in order already.
  std::ranges::reverse(due_);
  if (!std::ranges::is_sorted(due_, later())) std::ranges::sort(due_, later());
}

}  // namespace lapse::whoa
