// The threads of a rank.
#include "interface/runtime/threads.hpp"

#include <algorithm>

namespace lapse::interface {

Threads& Threads::begin(const ComputationClock& clock) {
  auto* threads = new Threads;
  threads->clock_ = clock;
  threads->enter({});
  threads->strands_.at(pthread_self()).baseline = work_at_resuming();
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

void Threads::restart(const ComputationClock& clock) {
  const std::lock_guard lock(mutex_);
  clock_ = clock;
  ++restarts_;
  busiest_ended_ = 0;
  std::erase_if(strands_, [](const auto& entry) { return entry.second.ended; });
  for (auto& [id, strand] : strands_) strand = {strand.meter, clock_.work(strand.meter)};
}

std::int64_t Threads::busiest() {
  const std::lock_guard lock(mutex_);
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
