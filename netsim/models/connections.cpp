// The messages that wait at their senders when a network interleaves them.
#include "netsim/models/connections.hpp"

namespace lapse::netsim {

Connections::Joined Connections::add(Time now, Link queue, const Message& message, Bytes on_wire) {
  Connection& connection = connections_[key(message.from, index(message.to))];
  Line& line = lines_[key(message.from, queue)];
  auto& messages = connection.messages_;
  const bool has_turn = line.empty();
  const std::uint64_t before = messages.empty() ? 0 : messages.back().through;
  messages.push_back({.message = message, .since = now, .through = before + count(on_wire)});
  if (connection.unbuffered_ == messages.end()) --connection.unbuffered_;
  if (connection.held_ == messages.end()) --connection.held_;
  line_up(connection, line);
  return {connection, has_turn};
}

const Connections::Waiting* Connections::pass_turn(Link queue, const Message& message, bool was_tail) {
  const auto sender = lines_.find(key(message.from, queue));
  Line& line = sender->second;
  Connection& connection = *line.front();
  line.pop_front();
  auto& messages = connection.messages_;
  connection.data_in_line_ -= data_in(message, messages.front().next_packet++);
  if (was_tail && connection.unbuffered_ == messages.begin()) ++connection.unbuffered_;
  if (was_tail) messages.pop_front();
  line_up(connection, line);
  if (messages.empty()) connections_.erase(key(message.from, index(message.to)));
  if (!line.empty()) return &line.front()->first();
  lines_.erase(sender);
  return nullptr;
}

// A packet that is larger than the limit goes alone.
void Connections::line_up(Connection& connection, Line& line) const {
  while (connection.held_ != connection.messages_.end()) {
    const Message& message = connection.held_->message;
    const std::uint64_t data = data_in(message, connection.held_packet_);
    if (connection.data_in_line_ != 0 && connection.data_in_line_ + data > most_in_line_) return;
    line.push_back(&connection);
    connection.data_in_line_ += data;
    if (++connection.held_packet_ * packet_size_ < count(message.bytes)) continue;
    ++connection.held_;
    connection.held_packet_ = 0;
  }
}

std::uint64_t Connections::data_in(const Message& message, std::uint64_t packet) const {
  return std::min(packet_size_, count(message.bytes) - packet * packet_size_);
}

}  // namespace lapse::netsim
