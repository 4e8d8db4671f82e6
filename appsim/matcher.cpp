// Matches one rank's receives with the messages sent to it, in simulated time.
#include "appsim/matcher.hpp"

namespace lapse::appsim {
namespace {

using shared::any_source;
using shared::any_tag;

constexpr int longest_search = 16;

Operation* earlier(Operation* one, Operation* other) {
  return one == nullptr || (other != nullptr && other->turn < one->turn) ? other : one;
}

}  // namespace

Envelope* Matcher::post(Operation& receive) {
  if (receive.deferred) order_arrivals();
  // One source's messages arrive in order, so if the first has not been admitted, none has.
  Envelope* message = unexpected_.empty() ? nullptr : first_message(receive);
  if (message != nullptr && (!receive.deferred || message->admitted)) return take(*message);
  uses_any_tag_ = uses_any_tag_ || receive.tag == any_tag;
  if (!receive.deferred && posted_.empty() && posted_first_.size() < longest_search) {
    posted_first_.push_back(receive);
  } else {
    (receive.deferred ? deferred_ : posted_).insert(receive);
  }
  return nullptr;
}

// A receive that is not deferred was posted before every deferred one that accepts the same message.
Operation* Matcher::offer(Envelope& message) {
  for (auto before = posted_first_.before_begin(), receive = posted_first_.begin();
       receive != posted_first_.end(); before = receive++) {
    if (!receive->accepts(message)) continue;
    posted_first_.erase_after(before);
    return &*receive;
  }
  if (Operation* receive = posted_.empty() ? nullptr : first_receive(posted_, message, message.source)) {
    posted_.erase(posted_.iterator_to(*receive));
    return receive;
  }
  unexpected_.insert(message);
  if (ordering_) coming_.insert(coming_.end(), message);
  index(message, true);
  return nullptr;
}

void Matcher::withdraw(Operation& unmatched_receive) {
  const std::size_t listed = posted_first_.size();
  posted_first_.remove_if([&](const Operation& one) { return &one == &unmatched_receive; });
  if (posted_first_.size() != listed) return;
  Receives& receives = unmatched_receive.deferred ? deferred_ : posted_;
  receives.erase(receives.iterator_to(unmatched_receive));
}

void Matcher::order_arrivals() {
  if (ordering_) return;
  ordering_ = true;
  for (Envelope& message : unexpected_) coming_.insert(message);
}

Matcher::Admission Matcher::admit_next() {
  Envelope& message = *coming_.begin();
  if (Operation* receive = earlier(first_receive(deferred_, message, any_source),
                                   first_receive(deferred_, message, message.source))) {
    withdraw(*receive);
    return {*take(message), receive};
  }
  coming_.erase(coming_.begin());
  arrived_.push_back(message);
  message.admitted = true;
  index(message, true);
  return {message, nullptr};
}

Operation* Matcher::first_receive(Receives& receives, const Envelope& message, Rank peer) const {
  const auto with = [&](std::int32_t tag) {
    const auto found = receives.lower_bound({message.context, peer, tag, 0});
    return found != receives.end() && found->context == message.context && found->peer == peer &&
                   found->tag == tag
               ? &*found
               : nullptr;
  };
  return uses_any_tag_ ? earlier(with(message.tag), with(any_tag)) : with(message.tag);
}

// From any source, only among those admitted.
Envelope* Matcher::first_message(const Operation& receive) {
  const auto search = [&](auto message, const auto& end, auto is_candidate) -> Envelope* {
    for (int steps = 0; message != end && is_candidate(*message); ++message) {
      if (receive.accepts(*message)) return &*message;
      if (index_ || ++steps == longest_search) return look_up(receive);
    }
    return nullptr;
  };
  if (receive.peer == any_source)
    return search(arrived_.begin(), arrived_.end(), [](const Envelope&) { return true; });
  return search(unexpected_.lower_bound({receive.context, receive.peer, 0}), unexpected_.end(),
                [&](const Envelope& message) {
                  return message.source == receive.peer && message.context == receive.context;
                });
}

Envelope* Matcher::look_up(const Operation& receive) {
  if (!index_) {
    index_ = std::make_unique<Index>();
    for (Envelope& message : unexpected_) index(message, true);
  }
  const Address address{receive.context, receive.peer, receive.tag};
  const auto found = index_->lower_bound({address, {}});
  return found != index_->end() && found->first.first == address ? found->second : nullptr;
}

void Matcher::index(Envelope& message, bool present) {
  if (!index_) return;
  const auto under = [&](Rank peer, std::int32_t tag) {
    const Index::key_type key{{message.context, peer, tag}, message.arrival_order()};
    present ? void(index_->try_emplace(key, &message)) : void(index_->erase(key));
  };
  under(message.source, message.tag);
  if (message.admitted) {
    under(any_source, message.tag);
    under(any_source, any_tag);
  }
  if (index_->empty()) index_.reset();
}

Envelope* Matcher::take(Envelope& message) {
  unexpected_.erase(unexpected_.iterator_to(message));
  if (ordering_) {
    ByArrival& order = message.admitted ? arrived_ : coming_;
    order.erase(order.iterator_to(message));
  }
  index(message, false);
  return &message;
}

}  // namespace lapse::appsim
