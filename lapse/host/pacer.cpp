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
// Without slices, ranks may be far ahead. Simulators that part before they have made that up soon hold them
// back again, and each then waits for the other to get a turn.
constexpr auto longest_wait_for_progress = 200us;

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
  if (neighbours_.near().empty() && !has_sliced_) return;
  const appsim::Segment& segment = simulator_.segment();
  show(segment->pace.next_event, simulator_.kernel().next_event_time());
  show(segment->pace.limit, simulator_.limit());
  if (segment->awake.load() != 0 || segment->pace.paused.load(std::memory_order_relaxed) == 0) return;
  const bool slicing = segment->pace.slicing.load(std::memory_order_relaxed);
  simulator_.hand_out_slices(slicing ? least_of(&shared::Pace::next_event) : whoa::never);
}

bool Pacer::lingers() {
  if (!simulator_.has_processes_to_wake() || !only_windows_hold_up()) {
    lingering_until_.reset();
    return false;
  }
  const Clock::time_point now = Clock::now();
  const whoa::Time reached = simulator_.kernel().now();
  if (simulator_.segment()->pace.slicing.load(std::memory_order_relaxed)) {
    if (!lingering_until_) lingering_until_ = now + longest_lingering;
  } else if (std::exchange(reached_, reached) != reached) {
    lingering_until_ = now + longest_wait_for_progress;
  }
  if (lingering_until_ && now >= *lingering_until_) lingering_until_.reset();
  return lingering_until_.has_value();
}

// Ranks that only fill an idle moment are about to make way for their simulator.
bool Pacer::only_windows_hold_up() const {
  const appsim::Segment& segment = simulator_.segment();
  if (neighbours_.near().empty() || !neighbours_.are_all_other_hosts() ||
      segment->crowded.load(std::memory_order_relaxed))
    return false;
  const bool slicing = segment->pace.slicing.load(std::memory_order_relaxed);
  const auto is_at_work = [slicing](const shared::Header* other) {
    return slicing ? other->pace.busy.load(std::memory_order_relaxed) : other->awake.load() != 0;
  };
  return std::ranges::none_of(neighbours_.near(), is_at_work) &&
         least_of(&shared::Pace::next_event) < least_of(&shared::Pace::limit);
}

whoa::Time Pacer::least_of(std::atomic<std::int64_t> shared::Pace::* shown) const {
  std::int64_t least = (simulator_.segment()->pace.*shown).load(std::memory_order_relaxed);
  for (const shared::Header* other : neighbours_.near()) {
    // A neighbour that has had no turn has shown nothing.
    const std::int64_t theirs = (other->pace.*shown).load(std::memory_order_relaxed);
    if (theirs != 0) least = std::min(least, theirs);
  }
  return whoa::Time{least};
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
