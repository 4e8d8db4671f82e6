// This application process's connection to its simulator.
#pragma once

#include <list>
#include <optional>
#include <string_view>

#include "interface/runtime/parcel_cache.hpp"
#include "interface/runtime/segments.hpp"

namespace lapse::interface {

// Runs other ranks of the process while one is stopped.
class Switcher {
 public:
  virtual ~Switcher() = default;
  // Returns when the running rank has come up in `Process::next_ready`.
  virtual void suspend() = 0;
};

class Process {
 public:
  // Opens the segment that the environment names.
  Process();

  shared::Header& segment() const { return *segment_; }
  shared::ProcessBlock& block() const { return *block_; }
  // For the process that calls MPI_Init, of those that a wrapper script starts.
  void take_seat();
  void share_with(Switcher& switcher) { switcher_ = &switcher; }

  // Where a parcel for that rank is to be made and posted: in its own host's memory, if that is within reach.
  shared::Header& segment_for(shared::Rank rank) {
    const shared::Home home = segment_->home(rank);
    return home.elsewhere ? segment_of_host(home.place) : *segment_;
  }

  // The same as the segment's functions, but without its locked instructions where no other process can
  // interfere.
  shared::Parcel* allocate(shared::Header& segment, std::uint64_t bytes) {
    return &segment == segment_ ? parcels_.take(segment, bytes) : segment.allocate(bytes);
  }
  void free(shared::Parcel* parcel) { parcels_.give_back(*segment_, parcel); }
  void post(shared::Header& segment, shared::Parcel* parcel) {
    alone_ ? post_here(parcel) : segment.post(parcel);
  }
  shared::Offset empty_inbox(shared::RankBlock& rank) const {
    if (!alone_) return rank.inbox.exchange(0);
    const shared::Offset newest = rank.inbox.load(std::memory_order_relaxed);
    rank.inbox.store(0, std::memory_order_relaxed);
    return newest;
  }
  void await_payload(shared::RankBlock& rank);

  void write(const shared::Event& event) {
    next_event() = event;
    commit_event();
  }
  // The same in two steps, between which no other rank may run.
  shared::Event& next_event() {
    if (written_ == room_until_) make_room();
    return segment_->event(*block_, written_);
  }
  void commit_event() {
    block_->written.store(++written_, std::memory_order_release);
    if (!block_->listed.load(std::memory_order_relaxed)) list();
  }

  // Stops the running rank until `satisfied()`. Whoever makes that true must call Header::satisfy.
  template <class Condition>
  void stop(shared::RankBlock& rank, shared::Need need, Condition satisfied) {
    while (!satisfied()) {
      rank.need.store(need);
      // If the need has been cleared already, the rank is on the ready list and must come off it.
      if (satisfied() && rank.need.exchange(shared::Need::nothing) == need) return;
      give_up_turn(need);
    }
  }

  // Stops the running rank in the middle of a computation, until the simulation or an idle moment calls for
  // more.
  void pause(std::uint32_t seat);
  // No rank here is called for, and the simulation cannot go on until a neighbour's have run.
  bool has_idle_moment();

  // The seat of the rank that has been ready the longest. Sleeps until there is one.
  std::uint32_t next_ready();
  // The one that will come after it, if that is known.
  std::optional<std::uint32_t> ready_after() const {
    return ready_ == 0 ? std::nullopt : std::optional(ready_ - 1);
  }

  // Which process's core the simulator is bound to at present.
  enum class Loan : std::uint8_t { none, from_this, from_another };
  Loan loan() const;

  // Lets the simulator take a turn before going on.
  void visit_simulator();

  // Whatever another rank prints because of what this one does next must come after what this one has
  // printed.
  void await_output() {
    if (!block_->packed) await_pipes();
  }

  // With the stack of the thread that calls.
  void record_failure(std::uint32_t seat, int status, std::string_view reason, int signal);
  [[noreturn]] void retire();  // the running rank, which has failed
  [[noreturn]] void fail(std::uint32_t seat, int status, std::string_view reason);

 private:
  shared::Header& segment_of_host(std::uint32_t host);
  void give_up_turn(shared::Need need);
  std::optional<std::uint32_t> take_paused();
  bool spin_until_ready();
  bool spin_beside_simulator();
  // Gives up after a while, or as soon as it is not `hopeful`. Says whether the condition is met.
  template <class Condition, class Hope>
  bool spin_until(Condition met, Hope hopeful);
  void post_here(shared::Parcel* parcel);
  void enqueue(std::uint32_t seat);
  void await_pipes();
  void make_room();
  void list();
  void list_if_unread();
  template <class Condition>
  void sleep_unless(Condition woken);

  shared::Header* segment_;
  shared::ProcessBlock* block_;
  Switcher* switcher_ = nullptr;
  Neighbours neighbours_;
  ParcelCache parcels_;
  bool alone_;                       // it has all the ranks of the run
  std::list<std::uint32_t> paused_;  // seats, oldest first
  std::uint32_t number_;
  bool wrapped_;
  std::uint32_t ready_ = 0;  // taken from the shared list, oldest first
  std::uint32_t last_ready_ = 0;
  std::uint64_t written_ = 0;
  std::uint64_t room_until_ = 0;
};

// For a process that has no simulator to tell.
[[noreturn]] void die(int status, std::string_view reason);

}  // namespace lapse::interface
