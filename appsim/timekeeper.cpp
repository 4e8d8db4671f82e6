// Gives each event on a rank's timeline its time, and decides when a question can be answered.
#include "appsim/timekeeper.hpp"

#include <algorithm>
#include <limits>

#include "appsim/noise.hpp"

namespace lapse::appsim {
namespace {

using Kind = shared::Event::Kind;
using Stage = RankState::Stage;
using Fact = shared::Fact;

// An alarm sorts after everything that the network does at the same time.
constexpr std::uint32_t alarm_source = std::numeric_limits<std::uint32_t>::max();

[[gnu::always_inline]] inline void await(RankState& rank, std::uint32_t slot) {
  Operation& operation = *rank.slots[slot];
  operation.awaited = true;
  rank.awaited.push_back(&operation);
  rank.inside_until = std::max(rank.inside_until, operation.earliest);
  if (operation.ready == whoa::never) ++rank.unready;
}

[[gnu::always_inline]] inline void await_all(RankState& rank, const shared::Event& event) {
  shared::PackedSlots(event.amount).each([&rank](std::uint32_t slot) { await(rank, slot); });
  await(rank, event.slot);
}

void list_untold(RankState& rank) {
  if (rank.lists_untold) return;
  rank.lists_untold = true;
  for (const Operation* operation : rank.slots) {
    if (operation != nullptr && operation->untold) rank.untold.push_back(operation->slot);
  }
}

Time earliest_untold(RankState& rank) {
  list_untold(rank);
  Time earliest = whoa::never;
  for (const std::uint32_t slot : rank.untold) {
    const Operation* operation = rank.slots[slot];
    if (operation != nullptr && operation->untold) earliest = std::min(earliest, operation->ready);
  }
  return earliest;
}

// Only the simulation can tell which messages arrive during the computation before the rank's next event. So
// the rank stops with that taken off the event, where a survey would count it twice. Says whether it has.
bool expose(RankState& rank) {
  shared::Event& event = rank.timeline.front();
  if (event.kind == Kind::poll || event.computation == 0) return false;
  rank.interrupts->begin_computation(rank.clock, Time{std::exchange(event.computation, 0)});
  rank.computed = {};
  rank.stage = Stage::exposed;
  rank.wake = rank.interrupts->end();
  return true;
}

}  // namespace

Timekeeper::Timekeeper(const Target& target, whoa::Kernel& kernel, Roster& roster, Messaging& messaging,
                       Time stop)
    : target_(target),
      kernel_(kernel),
      channel_(kernel.attach(*this)),
      roster_(roster),
      messaging_(messaging),
      lookahead_(messaging.network().lookahead()),
      running_(roster.size()),
      entangled_(lookahead_.onward > lookahead_.local ? roster.size() : 0),
      unborn_(roster.size()),
      stop_(stop) {
  if (target.library.interrupt_overhead.is_free()) return;
  for (std::uint32_t seat = 0; seat < roster.size(); ++seat)
    roster.at(seat).interrupts = std::make_unique<Interrupts>(target.node.noise, roster.at(seat).rank);
}

void Timekeeper::append(const shared::Event& event) {
  RankState& rank = roster_.at(event.seat);
  if (rank.stage == Stage::unborn) {
    rank.stage = event.kind == Kind::start ? Stage::running : Stage::absent;
    --unborn_;
  }
  if (rank.done()) return;
  rank.timeline.push(event, stretches_);
  roster_.stir(rank);
}

void Timekeeper::attend(RankState& rank) {
  do {
    while (rank.stage == Stage::running && !rank.timeline.empty() && !(rank.interrupts && expose(rank)))
      time_event(rank, rank.timeline.pop(stretches_));
    react(rank);
  } while (resume(rank));

  if (rank.clock == whoa::never) throw whoa::EndOfTime();
  if (!rank.may_reply()) rank.presence.clear();
  rank.presence.forget_before(kernel_.now());
  const Time reached = rank.stage == Stage::running ? rank.clock + rank.computed : whoa::never;
  running_.set(rank.seat, reached);
  if (lookahead_.onward > lookahead_.local)
    entangled_.set(rank.seat, Messaging::has_sent_all_before(rank, reached) ? whoa::never : reached);
  set_alarm(rank);
}

void Timekeeper::handle(const whoa::Event& alarm) {
  last_alarm_ = alarm.order.time;
  RankState& rank = roster_.at(static_cast<std::uint32_t>(alarm.order.sequence));
  if (rank.alarm == alarm.order.time) rank.alarm = whoa::never;
  roster_.stir(rank);
}

void Timekeeper::time_event(RankState& rank, const shared::Event& event) {
  rank.computed = Time{event.kind == Kind::pause ? event.amount : 0};
  if (event.kind == Kind::pause) return;
  const bool computes = event.kind != Kind::poll && event.computation != 0;
  const Time call =
      computes ? end_of_computation(target_.node.noise, rank.rank, rank.clock, Time{event.computation})
               : rank.clock;
  if (!pass_outside(rank, call)) return;
  rank.site = event.site;
  if (event.mark) marks_.emplace(rank.clock, rank.seat);
  if (journal_ != nullptr) journal_->calls(rank, event);
  switch (event.kind) {
    case Kind::send:
      return time_send(rank, event);
    case Kind::receive:
      messaging_.post(rank, event);
      return spend_in_mpi(rank, {});
    case Kind::file:
      messaging_.request_of_file_system(rank, event);
      return spend_in_mpi(rank, {});
    case Kind::await:
      return await_all(rank, event);
    case Kind::wait:
      await_all(rank, event);
      rank.stage = Stage::waiting;
      if (rank.unready == 0 && !goes_past_stop(rank.inside_until)) finish_waiting(rank);
      return;
    case Kind::poll:
      return time_polls(rank, event);
    case Kind::visit:
    case Kind::work:
      return spend_in_mpi(rank, Time{event.amount});
    case Kind::sleep:
      rank.sleeping = !pass_outside(rank, rank.clock + Time{event.amount});
      return;
    case Kind::note:
      return;
    case Kind::fail:
      rank.stage = Stage::failed;
      return;
    case Kind::cancel:
      return messaging_.cancel(rank, event.slot);
    case Kind::abandon:
      return messaging_.abandon(rank, event.slot);
    case Kind::finish:
      rank.stage = Stage::finished;
      rank.inside_until = whoa::never;
      totals_.last_finish = std::max(totals_.last_finish, rank.clock);
      return;
    default:
      return ask(rank, event);
  }
}

// Says no if the time to stop at comes first.
bool Timekeeper::pass_outside(RankState& rank, Time end) {
  if (goes_past_stop(end)) {
    rank.stage = Stage::halted;
    return false;
  }
  totals_.computing += end - rank.clock;
  rank.clock = end;
  return true;
}

void Timekeeper::time_send(RankState& rank, const shared::Event& event) {
  const auto bytes = static_cast<Bytes>(event.amount);
  const Time entered = rank.clock;
  const Time start = std::max(entered, rank.next_send);
  const Overheads& overheads = messaging_.overheads();
  rank.next_send = start + overheads.gap(rank.rank, event.peer, bytes);
  spend_in_mpi(rank, start - entered + overheads.send(rank.rank, event.peer, bytes, rank.sends));
  messaging_.send(rank, event);
  ++totals_.messages;
  totals_.most_messages = std::max(totals_.most_messages, rank.sends);
  totals_.bytes += count(bytes);
  if (event.protocol == Protocol::rendezvous) ++totals_.rendezvous_messages;
}

// The rank kept its own clock through these, so no detour or interrupt falls in their computation.
void Timekeeper::time_polls(RankState& rank, const shared::Event& event) {
  const Time computation{event.computation};
  const Time overhead = target_.library.poll_overhead;
  const Time end = rank.clock + (computation + overhead) * event.amount;
  if (rank.may_reply()) {
    rank.presence.add_polls(rank.clock + computation, end, overhead, computation + overhead);
  }
  rank.clock = end;
  totals_.computing += computation * event.amount;
  totals_.in_mpi += overhead * event.amount;
  totals_.failed_polls += static_cast<std::uint64_t>(event.amount);
}

void Timekeeper::ask(RankState& rank, const shared::Event& event) {
  rank.wants_facts = !event.bare;
  if (event.probing) {
    rank.hears_arrivals = true;
    rank.matcher.order_arrivals();
  }
  // Where the kernel lags, an early answer would tell a wildcard of too few arrivals, and it would soon ask
  // again.
  const bool is_worth_waiting = event.probing && kernel_.hosts() > 1 && !rank.news.empty();
  const bool computes = event.kind == Kind::ask_computing || event.kind == Kind::ask_busy;
  rank.wants_end = computes && rank.interrupts;
  if (event.kind == Kind::ask_clock && !is_worth_waiting) return answerable_.push_back(&rank);
  if (rank.wants_end) {
    if (event.amount != 0) rank.interrupts->begin_computation(rank.clock, Time{event.amount});
    rank.computing_until = rank.interrupts->end();
  } else if (computes && event.amount != 0) {
    rank.computing_until = end_of_computation(target_.node.noise, rank.rank, rank.clock, Time{event.amount});
    rank.news.push_back({.kind = Fact::Kind::computing, .value = rank.computing_until.picoseconds});
  }
  Time wake = rank.clock;
  if (event.kind == Kind::ask_next || event.kind == Kind::ask_any) {
    rank.stage = event.kind == Kind::ask_next ? Stage::watching : Stage::serving;
    wake = std::min(Time{event.amount}, earliest_untold(rank));
  } else if (event.kind == Kind::ask_letter) {
    rank.stage = Stage::probing;
    rank.probed = {event.context, event.peer, event.tag};
    wake = whoa::never;
  } else if (event.kind == Kind::ask_computing) {
    rank.stage = Stage::computing;
    wake = rank.computing_until;
  } else {
    rank.stage = Stage::asking;
  }
  const bool has_letter = rank.wakes_for_letters() && rank.matcher.has_untold_arrivals();
  rank.wake = has_letter ? rank.clock : std::max(rank.clock, wake);
}

[[gnu::always_inline]] inline void Timekeeper::spend_in_mpi(RankState& rank, Time duration) {
  const Time end = rank.clock + duration;
  if (rank.may_reply()) rank.presence.add(rank.clock, end);
  totals_.in_mpi += duration;
  rank.clock = end;
}

// The library completes operations in the order in which they become ready.
void Timekeeper::finish_waiting(RankState& rank) {
  if (rank.awaited.size() > 1) std::ranges::sort(rank.awaited, {}, &Operation::ready);
  const Time entered = rank.clock;
  for (Operation* operation : rank.awaited) {
    if (operation->receiving) messaging_.complete_receive(rank, *operation);
    if (journal_ != nullptr) journal_->completes(rank, *operation);
    const Time start = std::max(rank.clock, operation->ready);
    totals_.waiting += start - rank.clock;
    totals_.in_mpi += operation->cost;
    rank.clock = start + operation->cost;
    messaging_.retire(rank, *operation);
  }
  if (rank.may_reply()) rank.presence.add(entered, rank.clock);
  rank.awaited.clear();
  rank.stage = Stage::running;
}

// Deals with the arrivals and handshakes that the rank is sure to have reached.
void Timekeeper::react(RankState& rank) {
  // Whatever releases a stopped rank is either known, and has set `wake`, or is not yet settled.
  const auto reached = [&] {
    const bool stopped = rank.stage == Stage::computing || rank.stage == Stage::exposed ||
                         (rank.inside_mpi() && (rank.stage != Stage::waiting || rank.unready != 0));
    const Time sure = std::max(rank.clock + rank.computed, rank.inside_until);
    return stopped ? std::max(sure, std::min(settled(), rank.wake)) : sure;
  };
  while (rank.matcher.next_arrival() <= std::min(settled(), reached())) messaging_.admit_next(rank);
  if (!rank.replies.empty()) messaging_.reply(rank, reached());
}

bool Timekeeper::resume(RankState& rank) {
  if (rank.stage == Stage::waiting && rank.unready == 0 && !goes_past_stop(rank.inside_until)) {
    finish_waiting(rank);
    return true;
  }
  if (rank.stage == Stage::exposed) {
    // Past the time to stop at, it no longer matters where the computation ends.
    rank.wake = rank.interrupts->end();
    if (rank.wake == whoa::never) throw whoa::EndOfTime();
    if (rank.wake > settled() && rank.wake <= stop_) return false;
    rank.stage = Stage::running;
    return pass_outside(rank, std::exchange(rank.wake, whoa::never));
  }
  if (rank.wake > settled()) return false;
  if (goes_past_stop(rank.wake)) {
    rank.wake = whoa::never;
    return false;
  }
  if (rank.inside_mpi()) {
    if (journal_ != nullptr) journal_->waits(rank, rank.wake);
    totals_.waiting += rank.wake - rank.clock;
    rank.presence.add(rank.clock, rank.wake);
  } else {
    totals_.computing += rank.wake - rank.clock;
  }
  rank.clock = std::exchange(rank.wake, whoa::never);
  rank.stage = Stage::running;
  answerable_.push_back(&rank);
  return true;
}

void Timekeeper::set_alarm(RankState& rank) {
  Time time = rank.wake;
  const auto consider = [&](Time candidate) {
    if (candidate > settled()) time = std::min(time, candidate);
  };
  if (rank.wakes_for_letters() || rank.matcher.has_deferred()) consider(rank.matcher.next_arrival());
  if (!rank.replies.empty()) consider(rank.replies.front().due);
  if (time >= rank.alarm) return;
  rank.alarm = time;
  kernel_.schedule(kernel_.here(), {.order = {time, alarm_source, rank.seat}, .channel = channel_});
}

shared::Answer Timekeeper::answer(RankState& rank, std::vector<shared::Fact>& facts) {
  shared::Answer answer{.clock = rank.clock.picoseconds, .steady_until = steady_until(rank).picoseconds};
  if (!rank.wants_facts) return answer;
  // It may yet move, unless the rank's clock has reached it: all arrivals up to the clock are known.
  if (rank.wants_end)
    facts.push_back({.kind = Fact::Kind::computing, .value = rank.interrupts->end().picoseconds});
  facts.insert(facts.end(), rank.news.begin(), rank.news.end());
  rank.news.clear();
  list_untold(rank);
  for (const std::uint32_t slot : rank.untold) {
    Operation* operation = rank.slots[slot];
    if (operation == nullptr || !std::exchange(operation->untold, false)) continue;
    facts.push_back({.kind = Fact::Kind::ready, .subject = slot, .value = operation->ready.picoseconds});
  }
  rank.untold.clear();
  if (rank.hears_arrivals) {
    rank.matcher.tell_arrivals([&](const Envelope& message) {
      facts.push_back({Fact::Kind::arrived, message.context, message.source, message.tag,
                       static_cast<std::int64_t>(message.sequence)});
    });
  }

  // A rank that only polls causes nothing, unless it owes a reply.
  answer.horizon = std::min(horizon(rank, !rank.replies.empty()), rank.matcher.next_arrival()).picoseconds;
  return answer;
}

Time Timekeeper::steady_until(RankState& rank) const {
  const Time steady = std::min(next_detour(target_.node.noise, rank.rank, rank.clock), stop_);
  if (!rank.interrupts) return steady;
  // The rank also keeps its clock through the posting of a receive, which may answer a handshake.
  const Time unknown = horizon(rank, !rank.replies.empty() || rank.unanswered != 0);
  const Time known = rank.interrupts->first_from(rank.clock, std::min(rank.clock, kernel_.now()));
  return std::min({steady, known, std::max(rank.clock, unknown)});
}

// No arrival that is still unknown comes sooner. The rank's own clock is a bound only if it may cause one.
Time Timekeeper::horizon(const RankState& rank, bool may_cause) const {
  const Time running = may_cause ? running_.least() : running_.least_without(rank.seat);
  return std::min(
      {earliest_effect(running + lookahead_.onward), kernel_.next_event_time(), kernel_.halting_time()});
}

}  // namespace lapse::appsim
