// One host's simulator.
#include "appsim/simulator.hpp"

#include <chrono>
#include <cstring>

#include "whoa/quantum_synchroniser.hpp"

namespace lapse::appsim {

using shared::Need;

namespace {

// Long enough for the switches to the simulator and back to cost a few percent.
constexpr std::chrono::microseconds exchange_interval(600);
// With fewer, ranks pause more often. With more, less work is left over for idle moments.
constexpr double slices_ahead = 2.5;

}  // namespace

Simulator::Simulator(const Target& target, std::size_t ranks, const Execution& execution,
                     whoa::Transport& transport)
    : target_(target),
      kernel_(transport),
      placement_(target.node, ranks, transport.hosts()),
      seated_(placement_.ranks_on(transport.here())),
      roster_(seated_),
      segment_(target, placement_, seated_, execution),
      origin_(kernel_, segment_->origin),
      messaging_(target_, placement_, kernel_, roster_),
      timekeeper_(target_, kernel_, roster_, messaging_, execution.stop) {
  kernel_.count_stretches_of(target.network.latency + target.network.hop_latency + whoa::tick);
  if (kernel_.hosts() == 1) return;
  appointments_.emplace(placement_, kernel_, messaging_, timekeeper_, roster_.size(),
                        execution.surveys_at_once);
  if (execution.sync == whoa::Sync::quantum) {
    const netsim::Lookahead least = messaging_.network().lookahead();
    kernel_.synchronise_by(std::make_unique<whoa::QuantumSynchroniser>(kernel_.here(), kernel_.hosts(),
                                                                       std::min(least.remote, least.relay)));
    has_barriers_ = true;
  }
  kernel_.on_freight([this](std::span<const std::byte> freight) { unload(freight); });
}

bool Simulator::advance() {
  bool news = false;
  if (appointments_) {
    if (timekeeper_.all_born()) origin_.tell_other_hosts();
    // A rank posts a parcel before it reports the send, so every parcel leaves before its event.
    ship_parcels();
    // While the ranks sleep, a neighbour that spins would only put it back.
    if (std::exchange(has_read_streams_, false) || segment_->awake.load() != 0) segment_->mail.store(false);
    segment_->next_exchange.store(
        (std::chrono::steady_clock::now() + exchange_interval).time_since_epoch().count());
    news = kernel_.receive();
  }
  settle();
  const Time pause = kernel_.catching_up_time();
  while (kernel_.step(std::min(timekeeper_.limit(), pause))) settle();
  has_just_caught_up_ = pause < std::min(timekeeper_.limit(), kernel_.halting_time());
  return news;
}

void Simulator::settle() {
  roster_.settle([this](RankState& rank) {
    timekeeper_.attend(rank);
    if (appointments_ && !has_barriers_) appointments_->invalidate(rank);
  });
}

bool Simulator::publish() {
  const std::uint64_t windows = kernel_.protocol_counts().windows;
  if (appointments_ && !released_) kernel_.send(appointments_->outlook());
  for (RankState* rank : timekeeper_.answerable()) answer(*rank);
  timekeeper_.answerable().clear();
  timekeeper_.pass_marks([this](std::uint32_t seat) {
    segment_->rank(seat).marks_passed.fetch_add(1);
    satisfy(seat, Need::credit);
  });
  for (shared::ProcessBlock* process : visitors_) {
    process->wants_a_visit.store(false);
    to_wake_.push_back(process);
  }
  visitors_.clear();
  return kernel_.protocol_counts().windows != windows;
}

void Simulator::hand_out_slices(Time next_event) {
  // A barrier waits for every rank that is still inside the window.
  if (has_barriers_)
    next_event = std::max(next_event, kernel_.halting_time() + messaging_.network().lookahead().onward);
  if (timekeeper_.limit() > next_event) return;
  const double slice = shared::instructions_per_slice * target_.node.instruction_picoseconds;
  // Ranks that have far to go are let as far beyond, since what they work on would be cold after a pause.
  const Time end = next_event + std::max(Time{static_cast<std::int64_t>(slices_ahead * slice) + 1},
                                         next_event - timekeeper_.running().least());
  timekeeper_.running().each_before(end, [&](std::size_t place) {
    const auto seat = static_cast<std::uint32_t>(place);
    segment_->rank(seat).slice_end.store((end - roster_.at(seat).clock).picoseconds,
                                         std::memory_order_relaxed);
    satisfy(seat, Need::slice);
  });
}

void Simulator::satisfy(std::uint32_t seat, Need need) {
  shared::ProcessBlock* owner = segment_->make_ready(seat, need);
  if (owner != nullptr && (to_wake_.empty() || to_wake_.back() != owner)) to_wake_.push_back(owner);
}

// Last of all, since a process that is woken may take the core.
void Simulator::wake_processes() {
  if (to_wake_.empty()) return;
  if (segment_->pace.slicing.load(std::memory_order_relaxed))
    segment_->pace.busy.store(true, std::memory_order_relaxed);
  // A neighbour that is still held up will say so again.
  if (segment_->mail.load(std::memory_order_relaxed)) segment_->mail.store(false, std::memory_order_relaxed);
  for (shared::ProcessBlock* process : to_wake_) segment_->wake(*process);
  to_wake_.clear();
  ++wakings_;
}

void Simulator::wake_paused_ranks() {
  segment_->wake(segment_->process(0));
  ++wakings_;
}

bool Simulator::over() const {
  if (appointments_) return kernel_.exhausted();
  return timekeeper_.limit() == whoa::never && kernel_.next_event_time() == whoa::never;
}

void Simulator::release_finished() {
  released_ = true;
  segment_->next_exchange.store(shared::never);
  for (const RankState& rank : roster_.all()) {
    if (rank.stage == RankState::Stage::finished) answer(roster_.at(rank.seat));
  }
  wake_processes();
}

bool Simulator::read_streams() {
  if (segment_->reporting.load() == 0) return false;
  has_read_streams_ = true;
  for (std::uint32_t next = segment_->reporting.exchange(0); next != 0;) {
    shared::ProcessBlock& process = segment_->process(next - 1);
    next = process.next_reporting;
    process.listed.store(false);
    if (process.wants_a_visit.load()) visitors_.push_back(&process);
    const std::uint64_t written = process.written.load();
    for (std::uint64_t number = process.read.load(std::memory_order_relaxed); number < written; ++number) {
      const shared::Event& event = segment_->event(process, number);
      if (event.kind == shared::Event::Kind::leave) exits_.push_back({event.seat, event.tag});
      if (event.kind == shared::Event::Kind::start) origin_.note_start(event.amount);
      timekeeper_.append(event);
      ++events_reported_;
    }
    process.read.store(written, std::memory_order_release);
  }
  return true;
}

void Simulator::ship_parcels() {
  segment_->collect(segment_->outbox, [this](shared::Parcel* parcel) {
    kernel_.ship(placement_.host_of(parcel->destination),
                 {reinterpret_cast<const std::byte*>(parcel), sizeof *parcel + parcel->bytes});
    segment_->free(parcel);
  });
}

void Simulator::unload(std::span<const std::byte> freight) {
  shared::Parcel& parcel = segment_.allocate(freight.size() - sizeof(shared::Parcel));
  constexpr std::size_t link = sizeof parcel.next;
  std::memcpy(reinterpret_cast<std::byte*>(&parcel) + link, freight.data() + link, freight.size() - link);
  segment_->post(&parcel);
}

void Simulator::answer(RankState& rank) {
  shared::RankBlock& block = segment_->rank(rank.seat);
  facts_.clear();
  block.answer = timekeeper_.answer(rank, facts_);
  if (!facts_.empty()) {
    const auto bytes = std::as_bytes(std::span(facts_));
    shared::Parcel& parcel = segment_.allocate(bytes.size());
    std::memcpy(parcel.payload().data(), bytes.data(), bytes.size());
    block.answer.facts = segment_->offset_of(&parcel);
  }
  block.answers.fetch_add(1);
  satisfy(rank.seat, Need::answer);
  ++questions_;
}

}  // namespace lapse::appsim
