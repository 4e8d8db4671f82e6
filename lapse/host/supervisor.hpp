// Runs one host of a simulation: starts its application processes, gives the simulator its turns, passes
// on what the ranks print, and watches for those that fail.
#pragma once

#include <chrono>
#include <functional>

#include "lapse/host/borrower.hpp"
#include "lapse/host/coroner.hpp"
#include "lapse/host/crowding.hpp"
#include "lapse/host/pacer.hpp"
#include "lapse/host/spinner.hpp"
#include "lapse/host/tether.hpp"
#include "lapse/host/trader.hpp"
#include "lapse/host/turn_watch.hpp"

namespace lapse::host {

class Supervisor {
 public:
  using Printer = std::function<void(Output)>;

  Supervisor(const Job& job, const appsim::Target& target, whoa::Transport& transport, Printer printer);

  // By default the neighbours may take a quarter of the address space.
  void connect(const SegmentAddresses& addresses, std::uint64_t address_space = std::uint64_t{1} << 45) {
    neighbours_.connect(addresses, simulator_.segment(), address_space);
    trader_.meet(neighbours_.near(), neighbours_.place());
  }
  // `pause` is called now and then, and may throw.
  void start(const std::function<void()>& pause);
  // Returns as soon as the simulation is over, and otherwise after 5 ms. Unless it is to work `briefly`, that
  // may be 20 ms.
  void work(bool briefly = true);

  bool has_failure() const { return coroner_.has_failure(); }
  bool killed_from_outside() const { return coroner_.killed_from_outside(); }
  bool over() const { return over_; }
  Standstill take_stock() const;

  // Lets the ranks return from MPI_Finalize. They have all exited when no application is alive.
  void release();
  // For a run that has failed, here or elsewhere. With patience, ranks get a moment to print what they
  // have to say, as they would while mpirun ends a job.
  void wind_down(bool patiently);
  // Kills what is left.
  Ending end();

  Progress progress() const;
  // Of the CPU time so far, what went into waiting.
  double simulator_spun_seconds() const;
  double application_spun_seconds() const;
  appsim::Simulator& simulator() { return simulator_; }
  const appsim::Simulator& simulator() const { return simulator_; }
  const Applications& applications() const { return applications_; }
  Ending verdict() const { return coroner_.verdict(); }

 private:
  using Instant = std::chrono::steady_clock::time_point;

  void look_around(Instant now);
  void choose_spin(Instant now);
  void choose_cores(Instant now);
  void note_wait(Instant start, Instant nap, Instant end);
  bool turn(bool with_pipes);
  void pass_on_output(bool with_pipes);
  bool rest(std::uint32_t rings, Instant now, bool news);  // says whether it slept

  const Job& job_;
  Neighbours neighbours_;
  appsim::Simulator simulator_;
  Pacer pacer_;
  Crowding crowding_;
  Cores cores_;
  Tether tether_{cores_};
  Trader trader_;
  Borrower borrower_;
  Spinner spinner_;
  TurnWatch turn_watch_;
  Applications applications_;
  Coroner coroner_;
  Printer printer_;
  Instant next_look_;
  std::uint64_t turns_ = 0;  // since the last look
  bool over_ = false;
  bool released_ = false;
  bool pipes_are_busy_ = false;
  Instant last_news_;
  Instant last_ran_;  // when ranks last had a turn
  Instant last_piped_ = std::chrono::steady_clock::now();
  std::chrono::nanoseconds spin_{};  // how long to wait for other hosts before sleeping
  // For other hosts, with no rank awake: in all, asleep, and with none paused either.
  std::chrono::nanoseconds waited_{};
  std::chrono::nanoseconds napped_{};
  std::chrono::nanoseconds starved_{};
};

}  // namespace lapse::host
