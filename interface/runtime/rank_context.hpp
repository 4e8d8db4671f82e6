// What the runtime keeps for each rank, and which rank is running.
#pragma once

#include "interface/runtime/computation_clock.hpp"
#include "interface/runtime/rank.hpp"
#include "interface/runtime/warmer.hpp"
#include "interface/shortcuts/shortcuts.hpp"

namespace lapse::interface {

class Pack;

struct RankContext {
  enum class Phase : std::uint8_t { before, timed, after };  // MPI's lifetime

  Reporter& reporter() { return endpoint.reporter(); }
  Shortcuts& shortcuts() {
    if (!own_shortcuts) own_shortcuts = std::make_unique<Shortcuts>();
    return *own_shortcuts;
  }

  Endpoint endpoint;
  std::unique_ptr<Shortcuts> own_shortcuts;
  std::unique_ptr<Warmer> warmer;  // on the measured clock, if ranks share cores
  MpiState* mpi_state = nullptr;
  Pack* pack = nullptr;  // null when isolated
  ComputationClock computation;
  std::atomic<int> guards = 0;
  int tool_initialisations = 0;
  Phase phase = Phase::before;
  std::array<bool, 3> has_closed{};  // the standard streams, which stay open for the other packed ranks
  bool forked = false;               // this process is a child of the rank

  // In picoseconds. The first two count from the epoch.
  std::int64_t untimed = 0;  // the time, outside MPI's lifetime
  std::atomic<std::int64_t> last_shown = 0;
  std::atomic<std::int64_t> slept = 0;
  std::uint64_t computed = 0;  // since MPI_Init
};

// Null until an isolated rank first needs it.
extern RankContext* current_rank;

// Null unless the caller is a packed rank.
inline Pack* pack() { return current_rank == nullptr ? nullptr : current_rank->pack; }

// Whether this process is a rank, or will be one as far as anyone can tell before MPI_Init. The
// commands of a wrapper script are not, and neither is an interpreter that has yet to load MPI.
bool is_rank();
// The same, connected to its simulator.
RankContext& connected_rank();

// The thread that called MPI_Init, or until then the first.
bool is_leading_thread();

// Tells the simulator that the rank has failed. Safe in the handler of a fatal signal, as far as anything is.
void record_failure(int status, std::string_view reason, int signal = 0);
// Does so if the rank is exiting between MPI_Init and MPI_Finalize.
void note_exit(int status);

}  // namespace lapse::interface
