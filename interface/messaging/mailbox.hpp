// Pairs a rank's receives with the parcels that reach it. It knows nothing of time: where a match
// depends on time, the receive is deferred until the simulator has named its source and tag.
#pragma once

#include <boost/intrusive/set.hpp>
#include <boost/intrusive/slist.hpp>
#include <tuple>

#include "interface/messaging/letters.hpp"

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

  Letters& letters() { return unexpected_; }

 private:
  using Key = std::tuple<std::uint32_t, Rank, int, std::uint64_t>;
  struct PostedKey {
    using type = Key;
    Key operator()(const Transfer& one) const {
      return {one.address_.context, one.address_.peer, one.address_.tag, one.turn_};
    }
  };
  using Receives = boost::intrusive::set<
      Transfer, boost::intrusive::member_hook<Transfer, decltype(Transfer::hook_), &Transfer::hook_>,
      boost::intrusive::key_of_value<PostedKey>, boost::intrusive::constant_time_size<false>>;

  static Transfer* first_with(Receives& receives, const Address& address);
  Transfer* take_receive_for(const shared::Parcel& parcel);
  bool could_be_robbed(const Address& address);
  void post(Transfer& transfer);

  // The first few are in a list, which is quicker, and any later ones in the tree.
  boost::intrusive::slist<
      Transfer,
      boost::intrusive::member_hook<Transfer, decltype(Transfer::list_hook_), &Transfer::list_hook_>,
      boost::intrusive::cache_last<true>>
      posted_first_;
  Receives posted_;
  Receives deferred_;
  Letters unexpected_;
  std::uint64_t turns_ = 0;
  bool uses_any_tag_ = false;
};

}  // namespace lapse::interface
