// What a host notes of its ranks while a run is recorded.
#include "appsim/journal.hpp"

#include "appsim/rank_state.hpp"

namespace lapse::appsim {
namespace {

using Kind = Entry::Kind;

constexpr std::size_t entries_per_page = 2048;

// Names the message that an operation has sent or received.
Entry about(const RankState& rank, const Operation& operation, Kind if_receiving, Kind if_sending) {
  if (!operation.receiving)
    return {
        .kind = if_sending, .protocol = operation.protocol, .peer = rank.rank, .sequence = operation.turn};
  const Envelope& message = *operation.envelope;
  return {.kind = if_receiving,
          .protocol = message.protocol,
          .peer = message.source,
          .tag = message.tag,
          .context = message.context,
          .amount = static_cast<std::int64_t>(message.bytes),
          .sequence = message.sequence};
}

// An eager send has no operation.
bool concerns_file(const Operation& operation) {
  return !operation.receiving && operation.protocol == Protocol::eager;
}

}  // namespace

void Journal::calls(const RankState& rank, const shared::Event& event) {
  using enum shared::Event::Kind;
  const Time now = called_ = rank.clock;
  switch (event.kind) {
    case work:
    case visit:
      return add(rank, {.kind = Kind::work, .start = now, .end = now + Time{event.amount}});
    // A handshake may go on from the start of these, before their end is known.
    case file:
    case wait:
    case ask_next:
    case ask_letter:
    case ask_any:
      return add(rank, {.kind = Kind::wait, .start = now, .end = now});
    case poll: {
      const Time end = now + (Time{event.computation} + poll_overhead_) * event.amount;
      return add(rank, {.kind = Kind::polls, .start = now, .end = end, .amount = event.amount});
    }
    case note:
      return add(rank, {.kind = Kind::note,
                        .tag = event.tag,
                        .context = event.context,
                        .start = now,
                        .end = now,
                        .amount = event.amount});
    case finish:
      return add(rank, {.kind = Kind::finish, .start = now, .end = now});
    default:
      return;
  }
}

void Journal::sends(const RankState& rank, const shared::Event& event) {
  add(rank, {.kind = Kind::send,
             .protocol = event.protocol,
             .peer = event.peer,
             .tag = event.tag,
             .context = event.context,
             .start = called_,
             .end = rank.clock,
             .amount = event.amount,
             .sequence = rank.sends});
}

void Journal::posts(const RankState& rank, const Operation& receive) {
  Entry entry{.kind = Kind::post, .start = rank.clock, .end = rank.clock};
  if (receive.envelope != nullptr && !receive.deferred) {
    entry.peer = receive.envelope->source;
    entry.sequence = receive.envelope->sequence;
    entry.amount = receive.envelope->arrival.picoseconds;
  }
  add(rank, entry);
}

void Journal::waits(const RankState& rank, Time end) {
  add(rank, {.kind = Kind::wait, .start = rank.clock, .end = end});
}

void Journal::completes(const RankState& rank, const Operation& operation) {
  Entry entry = about(rank, operation, Kind::received, concerns_file(operation) ? Kind::filed : Kind::sent);
  entry.start = rank.clock;
  const bool came_whole = operation.receiving && entry.protocol != Protocol::rendezvous;
  entry.ready = came_whole ? operation.envelope->arrival : operation.ready;
  entry.end = std::max(rank.clock, operation.ready) + operation.cost;
  add(rank, entry);
}

void Journal::matches(const RankState& rank, const Envelope& message) {
  add(rank, {.kind = Kind::matched,
             .peer = message.source,
             .start = message.arrival,
             .sequence = message.sequence});
}

void Journal::replies(const RankState& rank, const Reply& reply, Time time) {
  add(rank, {.kind = reply.phase == Cargo::Phase::data ? Kind::transmitted : Kind::answered,
             .peer = reply.origin,
             .start = time,
             .ready = reply.due,
             .sequence = reply.sequence});
}

void Journal::drops(const RankState& rank, const Operation& operation) {
  if (!concerns_file(operation)) add(rank, about(rank, operation, Kind::receive_dropped, Kind::send_dropped));
}

void Journal::add(const RankState& rank, Entry entry) {
  entry.rank = rank.rank;
  entry.site = rank.site;
  entry.open = rank.may_reply();
  entries_.reserve(entries_per_page);
  entries_.push_back(entry);
  if (entries_.size() == entries_per_page) when_full_();
}

}  // namespace lapse::appsim
