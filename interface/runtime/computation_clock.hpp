// The two clocks for a rank's computation.
#pragma once

#include <cstdint>
#include <ctime>

#include "appsim/shared.hpp"

// Code built by lapse-cc adds to this. The executable's own definition takes the place of ours.
extern "C"
    [[gnu::visibility("default"), gnu::tls_model("initial-exec")]] __thread std::uint64_t __lapse_count;

namespace lapse::interface {

// Where one thread's work is to be read.
struct Meter {
  const volatile std::uint64_t* counter;
  clockid_t cpu;
};

class ComputationClock {
 public:
  static bool program_has_counter();

  void choose(const shared::RankBlock& rank);
  bool chosen() const { return kind_ != shared::Clock::automatic; }
  shared::Clock kind() const { return kind_; }

  void resume() const;
  // In picoseconds on the target, since it was resumed.
  std::int64_t read() const;

  // For the measured clock: whether the simulator or another rank may take the core.
  static void expect_absences(bool expects);

  // The ends of two calls lie within what is measured between them. A rehearsal finds their share, from a
  // function that leaves the library and comes straight back.
  bool wants_rehearsal() const;
  static void rehearse(void (*leave_and_return)());

  // Around other ranks' turns in the middle of a computation.
  std::uint64_t set_aside() const;
  void take_up(std::uint64_t work_so_far) const;

  // Counted code calls `__lapse_pause` when the counter, plus what is pending in its registers, is
  // negative. These move the counter so that it does after so many instructions, or never, and keep
  // `counted`, the count since the clock was resumed.
  static std::uint64_t counted();
  static void call_back_after(std::uint64_t instructions, std::uint64_t counted);
  static void never_call_back(std::uint64_t counted);

  // Instructions, or nanoseconds of CPU time.
  std::uint64_t work(const Meter& meter) const;
  std::int64_t time_for(std::uint64_t work) const;
  // The same, with nothing taken off for the measuring.
  std::int64_t scaled(std::uint64_t work) const;
  // What the only thread had done when the clock was last resumed.
  std::uint64_t work_at_resuming() const;

 private:
  double picoseconds_per_unit_ = 0;
  shared::Clock kind_ = shared::Clock::automatic;
};

}  // namespace lapse::interface
