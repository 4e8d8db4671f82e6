// Pairs a rank's receives with the parcels that reach it. It knows nothing of time: where a match
// depends on time, the receive is deferred until the simulator has named its source and tag.
#pragma once

#include <boost/intrusive/set.hpp>
#include <list>
#include <map>
#include <optional>
#include <tuple>

#include "interface/messaging/transfer.hpp"

namespace lapse::interface {

class Mailbox {
 public:
  // Leaves the receive deferred, posted or matched. It may narrow the address to that of a message.
  void receive(Transfer& transfer);
  void resolve(Transfer& deferred, Rank source, int tag);

  // Returns the receive that the parcel has matched, if any.
  Transfer* accept(shared::Parcel& parcel);

  // Takes a receive back. Its parcel, if it has one, goes to the next in line among `others`, and so
  // on; the result is that of accepting the parcel left over.
  Transfer* withdraw(Transfer& transfer, std::span<Transfer* const> others);

  // Notes that an unexpected message has arrived in simulated time. False if its parcel is not here yet.
  bool note_arrival(std::uint32_t context, Rank source, std::uint64_t sequence);
  // The earliest such message that a receive with this address would take.
  const shared::Parcel* first_arrived(const Address& address) const;
  std::size_t count_arrived(std::uint32_t context) const;

 private:
  using Key = std::tuple<std::uint32_t, Rank, std::uint64_t>;
  struct PostedKey {
    using type = Key;
    Key operator()(const Transfer& one) const { return {one.address_.context, one.address_.peer, one.turn_}; }
  };
  using Receives = boost::intrusive::set<
      Transfer, boost::intrusive::member_hook<Transfer, decltype(Transfer::hook_), &Transfer::hook_>,
      boost::intrusive::key_of_value<PostedKey>, boost::intrusive::constant_time_size<false>>;
  struct Letter {
    shared::Parcel* parcel;
    std::optional<std::list<shared::Parcel*>::iterator> arrival;
  };

  bool could_be_robbed(const Address& address) const;
  void post(Transfer& transfer);

  Receives posted_;
  Receives deferred_;
  std::map<Key, Letter> unexpected_;
  std::list<shared::Parcel*> arrived_;
  std::uint64_t turns_ = 0;
};

}  // namespace lapse::interface
