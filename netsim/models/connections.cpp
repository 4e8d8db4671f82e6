// The messages that wait at their senders when a network interleaves them.
#include "netsim/models/connections.hpp"

namespace lapse::netsim {

Connections::Joined Connections::add(Time now, Link queue, const Message& message, Bytes on_wire) {
  Connection& connection = connections_[key(message.from, index(message.to))];
  auto& turns = turns_[key(message.from, queue)];
  auto& messages = connection.messages_;
  const bool has_turn = turns.empty();
  if (messages.empty()) turns.push_back(&connection);
  const std::uint64_t before = messages.empty() ? 0 : messages.back().through;
  messages.push_back({.message = message, .since = now, .through = before + count(on_wire)});
  if (connection.unbuffered_ == messages.end()) --connection.unbuffered_;
  return {connection, has_turn};
}

const Connections::Waiting* Connections::pass_turn(Link queue, const Message& message, bool was_tail) {
  const auto sender = turns_.find(key(message.from, queue));
  auto& turns = sender->second;
  Connection& connection = *turns.front();
  auto& messages = connection.messages_;
  connection.data_in_turn_ += data_in_next_packet(messages.front());
  ++messages.front().next_packet;
  if (was_tail && connection.unbuffered_ == messages.begin()) ++connection.unbuffered_;
  if (was_tail) messages.pop_front();
  if (messages.empty()) {
    connections_.erase(key(message.from, index(message.to)));
    turns.pop_front();
  } else if (connection.data_in_turn_ + data_in_next_packet(messages.front()) > data_per_turn_) {
    connection.data_in_turn_ = 0;
    turns.splice(turns.end(), turns, turns.begin());
  }
  if (!turns.empty()) return &turns.front()->first();
  turns_.erase(sender);
  return nullptr;
}

std::uint64_t Connections::data_in_next_packet(const Waiting& waiting) const {
  return std::min(packet_size_, count(waiting.message.bytes) - waiting.next_packet * packet_size_);
}

}  // namespace lapse::netsim
