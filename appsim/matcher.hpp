// Matches one rank's receives with the messages sent to it, in simulated time.
//
// A receive that names its source, and that no wildcard can rob, takes the same message whenever that
// arrives. It is matched as soon as both are known. A deferred receive sees only messages that have
// been admitted, which happens in order of arrival and never ahead of the rank's own clock.
#pragma once

#include <boost/intrusive/set.hpp>
#include <boost/intrusive/slist.hpp>
#include <map>
#include <memory>
#include <tuple>

#include "appsim/shared.hpp"
#include "netsim/units.hpp"

namespace lapse::appsim {

using netsim::Bytes;
using shared::Rank;
using whoa::Time;
using Protocol = shared::Event::Protocol;

namespace intrusive = boost::intrusive;
using SetHook =
    intrusive::set_member_hook<intrusive::link_mode<intrusive::normal_link>, intrusive::optimize_size<true>>;

using ListHook = intrusive::slist_member_hook<intrusive::link_mode<intrusive::normal_link>>;

struct Operation;

// A message as its receiver knows it: all of an eager one, or a rendezvous's request to send.
struct Envelope {
  SetHook by_source;
  SetHook by_arrival;
  Time arrival;
  std::uint64_t sequence = 0;
  Bytes bytes{};
  Operation* send = nullptr;  // meaningful on the sender's host only
  std::uint32_t context = 0;
  Rank source{};
  std::int32_t tag = 0;
  Protocol protocol{};
  bool admitted = false;
  shared::Site site{};  // as numbered on the sender's host

  auto source_order() const { return std::tuple(context, source, sequence); }
  auto arrival_order() const { return std::tuple(arrival, source, sequence); }
};

// A send or a receive that has a slot.
struct Operation {
  SetHook by_address;
  ListHook by_turn;
  Envelope* envelope = nullptr;  // a receive's, once matched
  Time posted;
  Time earliest;  // it cannot be ready sooner
  Time ready = whoa::never;
  Time cost;               // of completing it
  std::uint64_t turn = 0;  // among the rank's receives, or its sends
  Bytes bytes{};
  std::uint32_t slot = 0;
  std::uint32_t context = 0;
  Rank peer{};
  std::int32_t tag = 0;
  std::uint32_t sends_before = 0;  // the low bits of its rank's count
  Protocol protocol{};             // of a send
  bool receiving = false;
  bool deferred = false;
  bool awaited = false;
  bool abandoned = false;
  bool untold = false;

  auto address_order() const { return std::tuple(context, peer, tag, turn); }
  bool accepts(const Envelope& message) const {
    return context == message.context && (peer == shared::any_source || peer == message.source) &&
           (tag == shared::any_tag || tag == message.tag);
  }
};

class Matcher {
 public:
  // Each returns the other half of a match, or else keeps its argument and returns null.
  Envelope* post(Operation& receive);
  Operation* offer(Envelope& message);

  void withdraw(Operation& unmatched_receive);

  // Keeping the order of arrivals has a price, so it starts with the rank's first need for it.
  void order_arrivals();
  bool orders_arrivals() const { return ordering_; }
  bool has_deferred() const { return !deferred_.empty(); }
  Time next_arrival() const { return coming_.empty() ? whoa::never : coming_.begin()->arrival; }

  struct Admission {
    Envelope& message;
    Operation* receive;
  };
  Admission admit_next();

  // Shows `tell` the unexpected messages admitted since the last call, in order.
  template <class Tell>
  void tell_arrivals(Tell tell) {
    auto first = arrived_.end();
    while (first != arrived_.begin() && std::prev(first)->arrival_order() > told_) --first;
    for (; first != arrived_.end(); ++first) {
      told_ = first->arrival_order();
      tell(*first);
    }
  }
  bool has_untold_arrivals() const { return !arrived_.empty() && arrived_.rbegin()->arrival_order() > told_; }

  const auto& unexpected() const { return unexpected_; }

 private:
  template <class T, auto Order>
  struct KeyOf {
    using type = decltype((std::declval<T>().*Order)());
    type operator()(const T& item) const { return (item.*Order)(); }
  };
  template <class T, SetHook T::* Hook, auto Order>
  using Set = intrusive::set<T, intrusive::member_hook<T, SetHook, Hook>,
                             intrusive::key_of_value<KeyOf<T, Order>>, intrusive::constant_time_size<false>>;
  using ByArrival = Set<Envelope, &Envelope::by_arrival, &Envelope::arrival_order>;

  using Receives = Set<Operation, &Operation::by_address, &Operation::address_order>;
  // The unexpected messages under each address that would take them, in the order in which it would.
  using Address = std::tuple<std::uint32_t, Rank, std::int32_t>;
  using Index = std::map<std::pair<Address, std::tuple<Time, Rank, std::uint64_t>>, Envelope*>;

  Operation* first_receive(Receives& receives, const Envelope& message, Rank peer) const;
  Envelope* first_message(const Operation& receive);
  Envelope* look_up(const Operation& receive);
  void index(Envelope& message, bool present);
  Envelope* take(Envelope& message);

  // Most ranks have only a few receives posted, and a list is quicker for those. The tree has the later ones.
  intrusive::slist<Operation, intrusive::member_hook<Operation, ListHook, &Operation::by_turn>,
                   intrusive::cache_last<true>>
      posted_first_;
  Receives posted_;
  Receives deferred_;
  std::unique_ptr<Index> index_;  // only while a search from the front would be long
  Set<Envelope, &Envelope::by_source, &Envelope::source_order> unexpected_;
  ByArrival coming_;
  ByArrival arrived_;
  std::tuple<Time, Rank, std::uint64_t> told_;
  bool ordering_ = false;
  bool uses_any_tag_ = false;
};

}  // namespace lapse::appsim
