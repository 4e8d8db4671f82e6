// The target's MPI library as far as messages go.
#include "appsim/messaging.hpp"

#include <algorithm>
#include <utility>

#include "netsim/build.hpp"

namespace lapse::appsim {
namespace {

using Phase = Cargo::Phase;
using Fact = shared::Fact;

[[gnu::noinline]] void owe(RankState& rank, const Reply& reply) {
  rank.replies.push_back(reply);
  std::push_heap(rank.replies.begin(), rank.replies.end());
}

bool is_answered_by_match(const Envelope& message) {
  return message.protocol == Protocol::synchronous || message.protocol == Protocol::rendezvous;
}

void raise_earliest(RankState& rank, Operation& operation, Time time) {
  operation.earliest = time;
  if (operation.awaited) rank.inside_until = std::max(rank.inside_until, time);
}

void note_untold(RankState& rank, Operation& operation) {
  operation.untold = true;
  if (!rank.lists_untold) return;
  rank.untold.push_back(operation.slot);
  // A rank that has stopped asking must not make the list grow. Its next question starts a new one.
  if (rank.untold.size() > 2 * rank.slots.size()) {
    rank.untold.clear();
    rank.lists_untold = false;
  }
}

// The receive that would have got `message` had the one that held it never been posted, if that
// receive now holds a later message.
Operation* next_in_line(const RankState& rank, const Envelope& message, std::uint64_t after_turn) {
  Operation* first = nullptr;
  for (Operation* other : rank.slots) {
    if (other == nullptr || !other->receiving || other->deferred || other->turn <= after_turn) continue;
    if (other->envelope == nullptr || other->envelope->sequence < message.sequence) continue;
    if (other->accepts(message) && (first == nullptr || other->turn < first->turn)) first = other;
  }
  return first;
}

}  // namespace

Messaging::Messaging(const Target& target, const Placement& placement, whoa::Kernel& kernel, Roster& roster)
    : library_(target.library),
      placement_(placement),
      overheads_(target, placement),
      kernel_(kernel),
      roster_(roster),
      network_(netsim::build(target.network, placement.partition(), kernel, *this)),
      file_server_(target.file_system, placement, kernel,
                   std::bind_front(&Messaging::answer_file_request, this)),
      handshakes_(kernel.hosts()) {
  for (std::uint32_t seat = 0; seat < roster.size(); ++seat) {
    RankState& rank = roster.at(seat);
    rank.gives_receipts = target.node.ranks > 1 && library_.node_inline_limit < library_.node_eager_limit;
    if (library_.connection_time != Time{})
      rank.connections = std::make_unique<std::unordered_map<netsim::Node, Time>>();
  }
}

Time Messaging::when_connected(RankState& rank, Rank peer) const {
  const netsim::Node node = placement_.node_of(peer);
  if (node == placement_.node_of(rank.rank)) return rank.clock;
  return std::max(rank.clock,
                  rank.connections->emplace(node, rank.clock + library_.connection_time).first->second);
}

void Messaging::send(RankState& rank, const shared::Event& event) {
  const auto bytes = static_cast<Bytes>(event.amount);
  netsim::Message message{.from = placement_.node_of(rank.rank),
                          .to = placement_.node_of(event.peer),
                          .bytes = event.protocol == Protocol::rendezvous
                                       ? Bytes{0}
                                       : overheads_.carried(rank.rank, event.peer, bytes),
                          .sequence = rank.sends,
                          .source = static_cast<std::uint32_t>(rank.rank),
                          .phase = static_cast<std::uint8_t>(Phase::envelope),
                          .ordered = true};
  auto& cargo = message.cargo.emplace<Cargo>();
  cargo.bytes = bytes;
  cargo.to = event.peer;
  cargo.context = event.context;
  cargo.tag = event.tag;
  cargo.protocol = event.protocol;
  cargo.site = event.site;
  if (event.protocol != Protocol::eager) {
    cargo.send = &open(rank, event);
    cargo.send->turn = rank.sends;
    count_handshake(event.peer, +1);
  }
  if (journal_ != nullptr) journal_->sends(rank, event);
  const Time start = rank.connections ? when_connected(rank, event.peer) : rank.clock;
  rank.last_start = std::max(rank.last_start, start);
  ++rank.sends;
  network_->send(start, message);
}

void Messaging::post(RankState& rank, const shared::Event& event) {
  Operation& receive = open(rank, event);
  receive.receiving = true;
  receive.deferred = event.deferred;
  receive.turn = rank.receives++;
  receive.sends_before = static_cast<std::uint32_t>(rank.sends);
  if (Envelope* message = rank.matcher.post(receive)) match(rank, receive, *message);
  if (journal_ != nullptr) journal_->posts(rank, receive);
}

// To the other hosts this is a handshake like any other, but the server answers it, not a rank.
void Messaging::request_of_file_system(RankState& rank, const shared::Event& event) {
  Operation& operation = open(rank, event);
  if (file_server_.ignores(static_cast<shared::FileAction>(event.tag)))
    return make_ready(rank, operation, rank.clock);
  Cargo cargo{.send = &operation, .to = event.peer, .context = event.context, .tag = event.tag};
  cargo.bytes = static_cast<Bytes>(event.amount);
  count_handshake(FileServer::neighbour, +1);
  rank.last_start = std::max(rank.last_start, rank.clock);
  // Not numbered among the sends, which the rank counts too.
  network_->send(rank.clock, {.from = placement_.node_of(rank.rank),
                              .to = placement_.node_of(FileServer::neighbour),
                              .sequence = rank.receives++,
                              .source = static_cast<std::uint32_t>(rank.rank),
                              .phase = static_cast<std::uint8_t>(Phase::file_request),
                              .cargo = netsim::Message::Cargo(cargo)});
}

// A receive may hold a message that is still in its future. That one goes to the next receive in line.
void Messaging::cancel(RankState& rank, std::uint32_t slot) {
  Operation& receive = *rank.slots[slot];
  if (receive.envelope == nullptr) {
    rank.matcher.withdraw(receive);
  } else if (receive.envelope->arrival > rank.clock) {
    Envelope* message = &unmatch(rank, receive);
    for (Operation* heir = &receive; (heir = next_in_line(rank, *message, heir->turn)) != nullptr;) {
      Envelope* later = &unmatch(rank, *heir);
      match(rank, *heir, *std::exchange(message, later));
    }
    offer(rank, *message);
  } else {
    return;
  }
  rank.news.push_back({.kind = Fact::Kind::cancelled, .subject = slot});
  retire(rank, receive);
}

void Messaging::abandon(RankState& rank, std::uint32_t slot) {
  Operation& operation = *std::exchange(rank.slots[slot], nullptr);
  operation.abandoned = true;
  if (operation.ready != whoa::never) retire(rank, operation);
}

void Messaging::retire(RankState& rank, Operation& operation) {
  if (!operation.abandoned) {
    rank.slots[operation.slot] = nullptr;
  } else if (journal_ != nullptr) {
    journal_->drops(rank, operation);
  }
  if (operation.envelope != nullptr) envelopes_.give_back(*operation.envelope);
  operations_.give_back(operation);
  --rank.operations;
}

void Messaging::admit_next(RankState& rank) {
  const auto [message, receive] = rank.matcher.admit_next();
  if (receive != nullptr) {
    match(rank, *receive, message);
  } else if (rank.wakes_for_letters()) {
    rank.wake = std::min(rank.wake, std::max(rank.clock, message.arrival));
  }
}

void Messaging::reply(RankState& rank, Time reached) {
  while (!rank.replies.empty() && rank.replies.front().due <= reached) {
    const Reply reply = rank.replies.front();
    Time time = library_.asynchronous_progress ? reply.due : rank.presence.first_from(reply.due);
    if (time == whoa::never) {
      if (!rank.inside_mpi()) return;
      time = std::max(reply.due, rank.clock);
    }
    std::pop_heap(rank.replies.begin(), rank.replies.end());
    rank.replies.pop_back();
    send_reply(rank, reply, time);
  }
}

void Messaging::arrives(Time time, const netsim::Message& message) {
  const auto cargo = message.cargo.as<Cargo>();
  if (static_cast<Phase>(message.phase) == Phase::file_request) {
    return file_server_.arrives(
        time, {static_cast<shared::FileAction>(cargo.tag), static_cast<std::int64_t>(cargo.bytes), cargo.to,
               cargo.context, static_cast<Rank>(message.source), message.sequence, cargo.send});
  }
  RankState& rank = roster_.find(cargo.to);
  if (rank.interrupts) interrupt(rank, time, message);
  if (static_cast<Phase>(message.phase) != Phase::envelope) roster_.stir(rank);
  switch (static_cast<Phase>(message.phase)) {
    case Phase::envelope: {
      Envelope& envelope = envelopes_.take();
      envelope.arrival = time;
      envelope.sequence = message.sequence;
      envelope.bytes = cargo.bytes;
      envelope.send = cargo.send;
      envelope.context = cargo.context;
      envelope.source = static_cast<Rank>(message.source);
      envelope.tag = cargo.tag;
      envelope.protocol = cargo.protocol;
      envelope.site = cargo.site;
      if (cargo.protocol == Protocol::receipt) {
        if (journal_ != nullptr) journal_->matches(rank, envelope);
        owe(rank, {time, Phase::acknowledgement, envelope.source, envelope.source, envelope.sequence,
                   envelope.send});
      }
      offer(rank, envelope);
      if (rank.may_go_on()) roster_.stir(rank);
      return;
    }
    case Phase::clear_to_send:
      raise_earliest(rank, *cargo.send, time);
      return owe(rank, {time, Phase::data, cargo.send->peer, rank.rank, message.sequence, cargo.send,
                        cargo.receive});
    case Phase::data:
      return make_ready(rank, *cargo.receive, time);
    case Phase::acknowledgement:
      count_handshake(cargo.send->peer, -1);
      return make_ready(rank, *cargo.send, time);
    case Phase::file_request:
      return;
    case Phase::file_reply:
      count_handshake(FileServer::neighbour, -1);
      if (static_cast<shared::FileAction>(cargo.tag) == shared::FileAction::advance) {
        rank.news.push_back({.kind = Fact::Kind::pointer,
                             .subject = cargo.send->slot,
                             .value = static_cast<std::int64_t>(cargo.bytes)});
      }
      return make_ready(rank, *cargo.send, time);
  }
}

void Messaging::departs(Time time, const netsim::Message& message) {
  RankState& rank = roster_.find(static_cast<Rank>(message.source));
  roster_.stir(rank);
  make_ready(rank, *message.cargo.as<Cargo>().send, time);
}

[[gnu::noinline]] void Messaging::interrupt(RankState& rank, Time time, const netsim::Message& message) {
  const auto phase = static_cast<Phase>(message.phase);
  if (phase == Phase::file_reply) return;
  if (phase == Phase::envelope && message.cargo.as<Cargo>().protocol != Protocol::eager) ++rank.unanswered;
  rank.interrupts->add(time, library_.interrupt_overhead.of(message.bytes),
                       std::min(rank.clock, kernel_.now()));
}

[[gnu::always_inline]] inline Operation& Messaging::open(RankState& rank, const shared::Event& event) {
  Operation& operation = operations_.take();
  operation.posted = rank.clock;
  operation.bytes = static_cast<Bytes>(event.amount);
  operation.slot = event.slot;
  operation.context = event.context;
  operation.peer = event.peer;
  operation.tag = event.tag;
  operation.protocol = event.protocol;
  if (rank.slots.size() <= event.slot) rank.slots.resize(event.slot + 1);
  rank.slots[event.slot] = &operation;
  ++rank.operations;
  return operation;
}

void Messaging::offer(RankState& rank, Envelope& message) {
  if (Operation* receive = rank.matcher.offer(message)) match(rank, *receive, message);
}

void Messaging::match(RankState& rank, Operation& receive, Envelope& message) {
  receive.envelope = &message;
  receive.cost = overheads_.receive(message.source, rank.rank, message.bytes);
  if (receive.deferred) rank.news.push_back({Fact::Kind::matched, receive.slot, message.source, message.tag});

  const Time matched = std::max(message.arrival, receive.posted);
  if (is_answered_by_match(message)) {
    if (journal_ != nullptr) journal_->matches(rank, message);
    const Phase phase =
        message.protocol == Protocol::rendezvous ? Phase::clear_to_send : Phase::acknowledgement;
    owe(rank, {matched, phase, message.source, message.source, message.sequence, message.send, &receive});
  }
  if (message.protocol == Protocol::rendezvous) return raise_earliest(rank, receive, matched);
  if (message.arrival < receive.posted) receive.cost += library_.copy_rate.time_for(message.bytes);
  make_ready(rank, receive, matched);
}

Envelope& Messaging::unmatch(RankState& rank, Operation& receive) {
  Envelope& message = *std::exchange(receive.envelope, nullptr);
  std::erase_if(rank.replies, [&](const Reply& reply) {
    return is_answered_by_match(message) && reply.phase != Phase::data && reply.origin == message.source &&
           reply.sequence == message.sequence;
  });
  std::make_heap(rank.replies.begin(), rank.replies.end());
  receive.ready = whoa::never;
  receive.earliest = {};
  note_untold(rank, receive);
  return message;
}

void Messaging::make_ready(RankState& rank, Operation& operation, Time time) {
  operation.ready = time;
  if (operation.abandoned) return retire(rank, operation);
  raise_earliest(rank, operation, time);
  if (operation.awaited) {
    --rank.unready;
    return;
  }
  note_untold(rank, operation);
  if (rank.wakes_for_operations()) rank.wake = std::min(rank.wake, std::max(rank.clock, time));
}

void Messaging::send_reply(RankState& rank, const Reply& reply, Time time) {
  if (journal_ != nullptr) journal_->replies(rank, reply, time);
  const bool data = reply.phase == Phase::data;
  Cargo cargo{.send = reply.send, .to = reply.to};
  cargo.receive = reply.receive;
  rank.last_start = std::max(rank.last_start, time);
  network_->send(time, {.from = placement_.node_of(rank.rank),
                        .to = placement_.node_of(reply.to),
                        .bytes = data ? overheads_.carried(rank.rank, reply.to, reply.send->bytes) : Bytes{0},
                        .sequence = reply.sequence,
                        .source = static_cast<std::uint32_t>(reply.origin),
                        .phase = static_cast<std::uint8_t>(reply.phase),
                        .report_departure = data,
                        .cargo = netsim::Message::Cargo(cargo)});
  if (data) count_handshake(reply.to, -1);
  if (!data && rank.interrupts) --rank.unanswered;
}

void Messaging::answer_file_request(Time time, const FileRequest& request, std::int64_t value) {
  Cargo cargo{
      .send = request.operation, .to = request.client, .tag = static_cast<std::int32_t>(request.action)};
  cargo.bytes = static_cast<Bytes>(value);
  network_->send(time, {.from = placement_.node_of(FileServer::neighbour),
                        .to = placement_.node_of(request.client),
                        .sequence = request.sequence,
                        .source = static_cast<std::uint32_t>(request.client),
                        .phase = static_cast<std::uint8_t>(Phase::file_reply),
                        .cargo = netsim::Message::Cargo(cargo)});
}

void Messaging::count_handshake(Rank peer, int change) {
  const whoa::Host host = placement_.host_of(peer);
  if (host == kernel_.here()) return;
  const bool had_any = all_handshakes_ != 0;
  handshakes_[index(host)] += change;
  all_handshakes_ += change;
  if (had_any != (all_handshakes_ != 0))
    kernel_.expect_replies(had_any ? whoa::never : network_->lookahead().remote);
}

}  // namespace lapse::appsim
