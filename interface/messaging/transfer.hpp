// One send or receive of a rank, from its start to its completion.
#pragma once

#include <boost/intrusive/set_hook.hpp>
#include <boost/intrusive/slist_hook.hpp>
#include <cstddef>
#include <cstdint>
#include <span>

#include "appsim/shared.hpp"

namespace lapse::interface {

using shared::any_source;
using shared::any_tag;
using shared::Rank;

// Whom a send goes to, or what a receive accepts. `peer` is a rank of the world.
struct Address {
  std::uint32_t context = 0;
  Rank peer{};
  int tag = 0;

  friend bool operator==(const Address&, const Address&) = default;
};

// What a receive got, or a probe saw.
struct Receipt {
  int source = 0;  // as the sender named itself: its rank in the communicator
  int tag = 0;
  std::size_t bytes = 0;
  bool cancelled = false;
  std::uint32_t signature = 0;  // of a collective's call
};

// It must stay where it is while active, and can be started again afterwards.
class Transfer {
 public:
  Transfer() = default;
  Transfer(const Transfer&) = delete;
  Transfer& operator=(const Transfer&) = delete;
  virtual ~Transfer() = default;

  // Started, and not yet completed by a wait or a test. An eager send never is.
  bool active() const { return state_ != State::idle; }
  const Receipt& receipt() const { return receipt_; }

 protected:
  // Hands a receive its whole message, which may be longer than it wanted. Must not throw.
  virtual void deliver(std::span<const std::byte> /*payload*/) {}

 private:
  friend class Endpoint;
  friend class Mailbox;

  enum class State : std::uint8_t {
    idle,
    sending,
    deferred,  // a receive whose match depends on time, so that the simulator must name it
    posted,
    matched,
    held,  // has no message and no slot
  };

  boost::intrusive::set_member_hook<boost::intrusive::link_mode<boost::intrusive::normal_link>> hook_;
  boost::intrusive::slist_member_hook<boost::intrusive::link_mode<boost::intrusive::normal_link>> list_hook_;
  Address address_;
  std::uint32_t slot_ = 0;
  std::uint64_t turn_ = 0;   // among the rank's posted receives
  std::uint64_t watch_ = 0;  // its turn among those that tasks watch, if it is one
  std::int64_t ready_ = 0;   // the simulated time from which it can complete, if known
  shared::Parcel* parcel_ = nullptr;
  Receipt receipt_;
  State state_ = State::idle;
  bool synchronous_ = false;
  bool abandoned_ = false;
};

}  // namespace lapse::interface
