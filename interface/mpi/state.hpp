// All that the MPI layer knows about one rank.
#pragma once

#include <pthread.h>

#include <memory>

#include "interface/mpi/communicator.hpp"
#include "interface/runtime/rank.hpp"

namespace lapse::interface {

struct Extras;

// Made by MPI_Init. It outlives MPI_Finalize, so that the rank can still ask about that.
struct MpiState {
  explicit MpiState(int level);
  ~MpiState();

  Communicator& self();
  Extras& extras();
  bool has_extras() const { return extras_ != nullptr; }

 private:
  Group everyone_;
  std::unique_ptr<Communicator> self_;
  std::unique_ptr<Extras> extras_;

 public:
  Communicator world;
  std::uint32_t next_context;  // this and all above it, up to those of MPI_Comm_idup, are unused here
  std::uint32_t idups = 0;
  int thread_level;
  pthread_t main_thread;
  bool finalized = false;
};

inline bool mpi_is_running() {
  const MpiState* state = mpi_state();
  return state && !state->finalized;
}

inline Extras& extras() { return mpi_state()->extras(); }

}  // namespace lapse::interface
