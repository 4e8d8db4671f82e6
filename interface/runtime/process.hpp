// This application process's connection to its simulator.
#pragma once

#include <string_view>

#include "appsim/shared.hpp"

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

  void write(const shared::Event& event) {
    if (written_ == room_until_) make_room();
    segment_->event(*block_, written_) = event;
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
      if (switcher_ != nullptr) {
        switcher_->suspend();
      } else {
        next_ready();
      }
    }
  }

  // The seat of the rank that has been ready the longest. Sleeps until there is one.
  std::uint32_t next_ready();

  // Lets the simulator take a turn before going on.
  void visit_simulator();

  // Whatever another rank prints because of what this one does next must come after what this one has
  // printed.
  void await_output() {
    if (!block_->packed) await_pipes();
  }

  // The first failure on a host is the one that the user hears of, with the stack of the thread that calls.
  void record_failure(std::uint32_t seat, int status, std::string_view reason, int signal);
  [[noreturn]] void fail(std::uint32_t seat, int status, std::string_view reason);

 private:
  void await_pipes();
  void make_room();
  void list();
  template <class Condition>
  void sleep_unless(Condition woken);

  shared::Header* segment_;
  shared::ProcessBlock* block_;
  Switcher* switcher_ = nullptr;
  std::uint32_t number_;
  bool wrapped_;
  std::uint32_t ready_ = 0;  // taken from the shared list, oldest first
  std::uint64_t written_ = 0;
  std::uint64_t room_until_ = 0;
};

// For a process that has no simulator to tell.
[[noreturn]] void die(int status, std::string_view reason);

}  // namespace lapse::interface
