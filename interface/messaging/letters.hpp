// The parcels that have reached a rank and that no receive has taken yet.
#pragma once

#include <boost/intrusive/list.hpp>
#include <boost/intrusive/set.hpp>
#include <map>
#include <memory>
#include <tuple>

#include "interface/messaging/recycled.hpp"
#include "interface/messaging/transfer.hpp"

namespace lapse::interface {

inline bool accepts(const Address& address, const shared::Parcel& parcel) {
  return address.context == parcel.context && (address.peer == any_source || address.peer == parcel.source) &&
         (address.tag == any_tag || address.tag == parcel.tag);
}

class Letters {
 public:
  Letters() = default;
  Letters(const Letters&) = delete;
  Letters& operator=(const Letters&) = delete;
  ~Letters() { all_.clear_and_dispose(std::default_delete<Letter>()); }

  bool empty() const { return all_.empty(); }
  void add(shared::Parcel& parcel);
  // The first that an address which names its source accepts, or null.
  shared::Parcel* take(const Address& address);

  // Notes that one has arrived in simulated time. False if its parcel is not here yet.
  bool note_arrival(std::uint32_t context, Rank source, std::uint64_t sequence);
  // The earliest such that the address accepts.
  const shared::Parcel* first_arrived(const Address& address);
  std::size_t count_arrived(std::uint32_t context) const;

 private:
  using Unchecked = boost::intrusive::link_mode<boost::intrusive::normal_link>;
  using Uncounted = boost::intrusive::constant_time_size<false>;
  using Key = std::tuple<std::uint32_t, Rank, std::uint64_t>;

  struct Letter : boost::intrusive::set_base_hook<Unchecked>,
                  boost::intrusive::list_base_hook<Unchecked>,
                  Recycled<Letter> {
    explicit Letter(shared::Parcel& its) : key(its.context, its.source, its.sequence), parcel(its) {}

    Key key;
    shared::Parcel& parcel;
    std::uint64_t arrival = 0;  // counts from one
  };
  struct KeyOf {
    using type = Key;
    const Key& operator()(const Letter& letter) const { return letter.key; }
  };
  // Each under every address that accepts it, in the order in which that would.
  using Index = std::map<std::tuple<std::uint32_t, Rank, int, std::uint64_t>, Letter*>;

  Letter* first(const Address& address);
  Letter* look_up(const Address& address);
  void index(Letter& letter, bool present);

  boost::intrusive::set<Letter, boost::intrusive::key_of_value<KeyOf>, Uncounted> all_;
  boost::intrusive::list<Letter, Uncounted> arrived_;
  std::unique_ptr<Index> index_;  // only while a search from the front would be long
  std::uint64_t arrivals_ = 0;
};

}  // namespace lapse::interface
