// The threads of a rank.
#include "interface/runtime/threads.hpp"

#include <algorithm>
#include <utility>

namespace lapse::interface {

Threads& Threads::begin(const ComputationClock& clock) {
  auto* threads = new Threads;
  threads->clock_ = clock;
  threads->enter({});
  threads->strands_.at(pthread_self()).baseline = clock.work_at_resuming();
  instance.store(threads, std::memory_order_release);
  return *threads;
}

Threads::Progress Threads::progress() {
  const std::lock_guard lock(mutex_);
  const auto found = strands_.find(pthread_self());
  return found == strands_.end() ? Progress{} : progress_of(found->second);
}

void Threads::enter(const Progress& creator) {
  Meter meter{.counter = &__lapse_count};
  pthread_getcpuclockid(pthread_self(), &meter.cpu);
  const std::lock_guard lock(mutex_);
  strands_[pthread_self()] = {meter, clock_.work(meter),
                              creator.restarts == restarts_ ? creator : Progress{}};
}

void Threads::leave() {
  const std::lock_guard lock(mutex_);
  Strand& own = strands_.at(pthread_self());
  own.start = progress_of(own);
  own.ended = true;
  busiest_ended_ = std::max(busiest_ended_, own.start.busy);
}

void Threads::join(pthread_t ended) {
  const std::lock_guard lock(mutex_);
  const auto own = strands_.find(pthread_self());
  const auto other = strands_.find(ended);
  if (own == strands_.end() || other == strands_.end() || !other->second.ended) return;
  const Progress last = other->second.start;
  own->second.start.busy += std::max<std::int64_t>(last.busy + last.idle - progress_of(own->second).busy, 0);
  strands_.erase(other);
}

void Threads::idle(std::int64_t picoseconds) {
  const std::lock_guard lock(mutex_);
  if (const auto own = strands_.find(pthread_self()); own != strands_.end())
    own->second.start.idle += picoseconds;
}

void Threads::work(std::int64_t picoseconds) {
  const std::lock_guard lock(mutex_);
  if (const auto own = strands_.find(pthread_self()); own != strands_.end())
    own->second.start.busy += picoseconds;
}

void Threads::begin_region() {
  const std::lock_guard lock(mutex_);
  if (regions_++ != 0) return;
  region_leader_ = pthread_self();
  const std::int64_t fork = progress().busy;
  for (auto& [id, strand] : strands_) {
    if (!strand.ended)
      strand = {strand.meter, clock_.work(strand.meter), {std::max(fork, progress_of(strand).busy)}};
  }
}

std::optional<std::int64_t> Threads::end_region() {
  const std::lock_guard lock(mutex_);
  if (regions_ == 0) return std::nullopt;
  if (--regions_ != 0) return std::nullopt;
  std::int64_t slowest = 0;
  for (auto& [id, strand] : strands_) {
    const Progress last = progress_of(strand);
    if (strand.ended || id == region_leader_) continue;
    slowest = std::max(slowest, last.busy + last.idle);
  }
  const std::int64_t own = progress().busy;
  if (!region_start_) {
    work(std::max<std::int64_t>(slowest - own, 0));
    return std::nullopt;
  }
  const std::int64_t uncharged = own - std::exchange(charged_, 0);
  restart(clock_);
  work(uncharged);
  return *std::exchange(region_start_, std::nullopt) + slowest;
}

void Threads::restart(const ComputationClock& clock) {
  const std::lock_guard lock(mutex_);
  clock_ = clock;
  if (in_region()) {
    // What the leader has done since `busiest` was the library's own work.
    Strand& leader = strands_.at(region_leader_);
    if (pthread_self() == region_leader_) leader = {leader.meter, clock_.work(leader.meter), {charged_}};
    return;
  }
  ++restarts_;
  busiest_ended_ = 0;
  std::erase_if(strands_, [](const auto& entry) { return entry.second.ended; });
  for (auto& [id, strand] : strands_) strand = {strand.meter, clock_.work(strand.meter)};
}

std::int64_t Threads::busiest() {
  const std::lock_guard lock(mutex_);
  if (in_region()) {
    if (pthread_self() != region_leader_) return 0;
    const std::int64_t own = progress().busy;
    return own - std::exchange(charged_, own);
  }
  std::int64_t most = busiest_ended_;
  for (const auto& [id, strand] : strands_) most = std::max(most, progress_of(strand).busy);
  return most;
}

Threads::Progress Threads::progress_of(const Strand& strand) const {
  const std::uint64_t work = strand.ended ? 0 : clock_.work(strand.meter);
  return {strand.start.busy + clock_.time_for(work - std::min(work, strand.baseline)), strand.start.idle,
          restarts_};
}

}  // namespace lapse::interface
