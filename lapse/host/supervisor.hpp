// Runs one host of a simulation: starts its application processes, gives the simulator its turns, and
// watches for ranks that fail. Every failure is thrown as a RunFailure.
#pragma once

#include <chrono>
#include <functional>

#include "appsim/simulator.hpp"
#include "lapse/host/applications.hpp"

namespace lapse::host {

class Supervisor {
 public:
  // Called every few milliseconds. It may throw to end the run.
  using Watch = std::function<void()>;

  Supervisor(const Job& job, const appsim::Target& target, whoa::Transport& transport, Watch watch);

  std::string segment_path() const { return simulator_.segment().path(); }
  Standstill simulate();
  // Lets the ranks return from MPI_Finalize, and waits for them to exit.
  Ending release();

 private:
  using Instant = std::chrono::steady_clock::time_point;

  // A rank has failed. Others may still have something to print, as they would while mpirun ends a job.
  struct Doom {
    std::uint32_t seat;
    int status;
    std::string reason;
    Instant deadline;
  };

  void rest(std::uint32_t rings, Instant now);
  void inspect();
  void note_exit(std::uint32_t seat, int status);
  void doom(std::uint32_t seat, int status, std::string reason);
  [[noreturn]] void fail() const;
  Standstill take_stock() const;

  appsim::Simulator simulator_;
  Applications applications_;
  Watch watch_;
  bool packed_;
  bool crowded_;  // more hosts than cores
  Instant last_news_;
  std::optional<Doom> doom_;
  std::optional<appsim::Simulator::Exit> absence_;
};

}  // namespace lapse::host
