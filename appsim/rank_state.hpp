// All that the simulator knows about one rank.
#pragma once

#include <unordered_map>
#include <vector>

#include "appsim/interrupts.hpp"
#include "appsim/matcher.hpp"
#include "appsim/presence.hpp"
#include "appsim/timeline.hpp"

namespace lapse::appsim {

// What travels with a message through the network.
struct Cargo {
  enum class Phase : std::uint8_t {
    envelope,
    clear_to_send,
    data,
    acknowledgement,
    file_request,
    file_reply
  };

  // Each is meaningful on its own rank's host only, and comes back there before it is freed.
  Operation* send = nullptr;
  union {
    Operation* receive;  // after the envelope
    Bytes bytes;         // in the envelope
  };
  Rank to{};
  std::uint32_t context = 0;
  std::int32_t tag = 0;
  Protocol protocol{};
  shared::Site site{};
};

// A step of a handshake that a rank takes when it is next inside MPI.
struct Reply {
  Time due;
  Cargo::Phase phase{};
  Rank to{};
  Rank origin{};  // with `sequence`, names the send that began the handshake
  std::uint64_t sequence = 0;
  Operation* send = nullptr;
  Operation* receive = nullptr;

  // For a heap with the earliest on top.
  bool operator<(const Reply& other) const { return due > other.due; }
};

struct RankState {
  enum class Stage : std::uint8_t {
    unborn,     // has not reached MPI_Init
    running,    // its clock moves as soon as it reports more
    waiting,    // for `unready` operations
    asking,     // outside MPI, for the simulation to pass its clock
    watching,   // inside MPI, for an operation to become ready
    probing,    // inside MPI, for an unexpected message
    serving,    // inside MPI, for either
    computing,  // outside MPI, for an unexpected message or for `computing_until`
    exposed,    // outside MPI, for the simulation to pass the end of a computation that interrupts may delay
    finished,   // in MPI_Finalize
    absent,     // exited without ever calling MPI_Init
    failed,     // or exited before MPI_Finalize
    halted,     // outside MPI at the time when the user wanted to stop
  };

  Rank rank{};
  std::uint32_t seat = 0;
  Stage stage = Stage::unborn;
  bool stirred = false;  // on the list of ranks to attend to
  bool surveyed = true;  // its part in the appointments is up to date
  bool lists_untold = false;
  bool hears_arrivals = false;
  bool wants_facts = false;  // with the answer to its question
  bool gives_receipts = false;
  bool sleeping = false;
  bool wants_end = false;  // of its computation, with the answer to its question
  shared::Site site{};     // of the last event that was timed
  RankState* next_stirred = nullptr;

  Time clock;               // while it is stopped, the time when it stopped
  Time wake = whoa::never;  // when its question can be answered
  Time alarm = whoa::never;
  Time next_send;       // the earliest that the gap allows
  Time last_start{-1};  // of its messages
  Time inside_until;    // a waiting rank stays in MPI at least so long
  Time computing_until;
  Time computed;  // of the computation in which it has paused

  Timeline timeline;
  Matcher matcher;
  Presence presence;
  std::unique_ptr<Interrupts> interrupts;                               // if the machine has them
  std::unique_ptr<std::unordered_map<netsim::Node, Time>> connections;  // likewise: when each is open
  std::vector<Operation*> slots;
  std::vector<Operation*> awaited;
  std::vector<Reply> replies;
  std::vector<shared::Fact> news;
  std::vector<std::uint32_t> untold;  // slots whose ready time it may not know
  struct {
    std::uint32_t context = 0;
    Rank peer{};
    std::int32_t tag = 0;
  } probed;
  std::uint32_t unready = 0;
  std::uint32_t operations = 0;
  std::uint32_t unanswered = 0;  // handshakes that others have begun with it; counted only for interrupts
  std::uint32_t sends_at_turnaround = 0;  // the low bits
  std::uint64_t sends = 0;
  std::uint64_t receives = 0;

  // Most arrivals leave a rank waiting for others, with nothing to do.
  bool may_go_on() const {
    return (stage == Stage::waiting && unready == 0) || wake != whoa::never || !replies.empty() ||
           matcher.orders_arrivals();
  }
  // Apart from receipts, a handshake can only concern an operation that is already open.
  bool may_reply() const { return operations != 0 || !replies.empty() || gives_receipts; }
  bool done() const { return stage >= Stage::finished; }
  bool inside_mpi() const {
    return stage == Stage::waiting || stage == Stage::watching || stage == Stage::probing ||
           stage == Stage::serving || stage == Stage::finished;
  }
  bool wakes_for_letters() const {
    return stage == Stage::probing || stage == Stage::serving || stage == Stage::computing;
  }
  bool wakes_for_operations() const { return stage == Stage::watching || stage == Stage::serving; }
};

}  // namespace lapse::appsim
