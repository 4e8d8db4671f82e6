// What the runtime keeps for each rank, and which rank is running.
#pragma once

#include "interface/runtime/rank.hpp"

namespace lapse::interface {

class Pack;

struct RankContext {
  Endpoint endpoint;
  MpiState* mpi_state = nullptr;
  Pack* pack = nullptr;  // null when isolated
  int guards = 0;
  int tool_initialisations = 0;
  bool timed = false;  // between MPI_Init and MPI_Finalize
  bool finalised = false;
};

// Null until an isolated rank first calls MPI.
extern RankContext* current_rank;

}  // namespace lapse::interface
