// Decides when a host's ranks compute in slices.
#include "lapse/host/pacer.hpp"

namespace lapse::host {
namespace {

using namespace std::chrono_literals;

// Slices hide the idleness that called for them, so now and then a host tries without.
constexpr auto trial = 25ms;
constexpr auto spell = 2s;
constexpr auto interval_of_reviews = 2ms;
constexpr std::uint64_t least_questions = 16;
// About what a turn of the ranks costs in switches.
constexpr auto longest_lingering = 15us;

void show(std::atomic<std::int64_t>& place, whoa::Time time) {
  if (place.load(std::memory_order_relaxed) != time.picoseconds)
    place.store(time.picoseconds, std::memory_order_relaxed);
}

}  // namespace

void Pacer::review(Clock::time_point now, Clock::duration waited) {
  if (now < next_review_ || slices_ == Slices::never || !neighbours_.are_all_other_hosts()) return;
  next_review_ = now + interval_of_reviews;
  waited += std::chrono::nanoseconds(simulator_.segment()->spun.load());
  shared::Pace& pace = simulator_.segment()->pace;
  const bool wanted = pace.wants_slices.load();
  // The questions of a program's start must not bring on a whole spell.
  const bool has_questions = simulator_.questions() != questions_before_;
  if (const auto period = now - period_start_; period >= (wanted && has_questions ? spell : trial)) {
    const bool idle = 4 * (waited - waited_before_) > period &&
                      simulator_.questions() - questions_before_ >= least_questions;
    pace.wants_slices.store(!pace.slicing.load() && idle);
    period_start_ = now;
    waited_before_ = waited;
    questions_before_ = simulator_.questions();
  }
  pace.slicing.store(slices_ == Slices::always || pace.wants_slices.load() ||
                     std::ranges::any_of(neighbours_.near(), [](const shared::Header* other) {
                       return other->pace.wants_slices.load();
                     }));
  has_sliced_ = has_sliced_ || pace.slicing.load();
}

void Pacer::hand_out_slices() {
  if (!has_sliced_) return;
  const appsim::Segment& segment = simulator_.segment();
  whoa::Time next = whoa::never;
  if (segment->pace.slicing.load(std::memory_order_relaxed)) next = simulator_.kernel().next_event_time();
  show(segment->pace.next_event, next);
  if (segment->pace.slicing.load(std::memory_order_relaxed)) show(segment->pace.limit, simulator_.limit());
  if (segment->awake.load() != 0 || segment->pace.paused.load(std::memory_order_relaxed) == 0) return;
  for (const shared::Header* other : neighbours_.near()) {
    // A neighbour that has never sliced has published nothing.
    const whoa::Time theirs{other->pace.next_event.load(std::memory_order_relaxed)};
    if (theirs > whoa::Time{}) next = std::min(next, theirs);
  }
  simulator_.hand_out_slices(next);
}

bool Pacer::lingers() {
  if (!simulator_.has_processes_to_wake() || !only_windows_hold_up()) {
    lingering_until_.reset();
    return false;
  }
  const Clock::time_point now = Clock::now();
  if (!lingering_until_) lingering_until_ = now + longest_lingering;
  if (now >= *lingering_until_) lingering_until_.reset();
  return lingering_until_.has_value();
}

bool Pacer::only_windows_hold_up() const {
  const appsim::Segment& segment = simulator_.segment();
  if (!segment->pace.slicing.load(std::memory_order_relaxed) ||
      segment->crowded.load(std::memory_order_relaxed))
    return false;
  std::int64_t next = segment->pace.next_event.load(std::memory_order_relaxed);
  std::int64_t limit = segment->pace.limit.load(std::memory_order_relaxed);
  for (const shared::Header* other : neighbours_.near()) {
    if (other->pace.busy.load(std::memory_order_relaxed)) return false;
    next = std::min(next, other->pace.next_event.load(std::memory_order_relaxed));
    limit = std::min(limit, other->pace.limit.load(std::memory_order_relaxed));
  }
  return next < limit;
}

bool Pacer::fill_idle_moment() {
  const appsim::Segment& segment = simulator_.segment();
  const auto is_busy = [](const shared::Header* other) {
    return other->pace.busy.load(std::memory_order_relaxed);
  };
  if (!has_sliced_ || segment->pace.paused.load(std::memory_order_relaxed) == 0 ||
      !segment->pace.slicing.load(std::memory_order_relaxed) ||
      std::ranges::none_of(neighbours_.near(), is_busy))
    return false;
  simulator_.wake_paused_ranks();
  return true;
}

}  // namespace lapse::host
