// Matches one rank's receives with the messages sent to it, in simulated time.
#include "appsim/matcher.hpp"

#include <algorithm>

namespace lapse::appsim {

Envelope* Matcher::post(Operation& receive) {
  if (receive.deferred) {
    order_arrivals();
    for (Envelope& message : arrived_) {
      if (receive.accepts(message)) return take(message);
    }
    deferred_.push_back(receive);
    return nullptr;
  }
  for (auto message = unexpected_.lower_bound({receive.context, receive.peer, 0});
       message != unexpected_.end() && message->source == receive.peer && message->context == receive.context;
       ++message) {
    if (receive.accepts(*message)) return take(*message);
  }
  posted_.insert(receive);
  return nullptr;
}

// A receive that is not deferred was posted before every deferred one that accepts the same message.
Operation* Matcher::offer(Envelope& message) {
  for (auto receive = posted_.lower_bound({message.context, message.source, 0});
       receive != posted_.end() && receive->peer == message.source && receive->context == message.context;
       ++receive) {
    if (!receive->accepts(message)) continue;
    posted_.erase(receive);
    return &*receive;
  }
  unexpected_.insert(message);
  if (ordering_) coming_.insert(coming_.end(), message);
  return nullptr;
}

void Matcher::withdraw(Operation& unmatched_receive) {
  if (unmatched_receive.deferred) {
    deferred_.erase(deferred_.iterator_to(unmatched_receive));
  } else {
    posted_.erase(posted_.iterator_to(unmatched_receive));
  }
}

void Matcher::order_arrivals() {
  if (ordering_) return;
  ordering_ = true;
  for (Envelope& message : unexpected_) coming_.insert(message);
}

Matcher::Admission Matcher::admit_next() {
  Envelope& message = *coming_.begin();
  const auto receive =
      std::ranges::find_if(deferred_, [&](const Operation& one) { return one.accepts(message); });
  if (receive != deferred_.end()) {
    deferred_.erase(receive);
    return {*take(message), &*receive};
  }
  coming_.erase(coming_.begin());
  arrived_.push_back(message);
  message.admitted = true;
  return {message, nullptr};
}

Envelope* Matcher::take(Envelope& message) {
  unexpected_.erase(unexpected_.iterator_to(message));
  if (ordering_) {
    ByArrival& order = message.admitted ? arrived_ : coming_;
    order.erase(order.iterator_to(message));
  }
  return &message;
}

}  // namespace lapse::appsim
