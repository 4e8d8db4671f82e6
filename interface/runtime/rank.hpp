// The rank that is running, as the MPI layer sees it.
#pragma once

#include <string>
#include <string_view>

#include "interface/messaging/endpoint.hpp"

namespace lapse::interface {

// Holds the computation clock for the length of a call into the library. Guards may nest, and the
// outermost names the call.
class ClockGuard {
 public:
  explicit ClockGuard(const char* function = nullptr, const void* caller = nullptr);
  ClockGuard(const ClockGuard&) = delete;
  ClockGuard& operator=(const ClockGuard&) = delete;
  ~ClockGuard();
};

// The MPI layer defines this, and keeps in it all that it knows about one rank.
struct MpiState;

// The running rank's, null at first. The MPI layer sets it and owns what it points to.
MpiState*& mpi_state();
// Calls of MPI_T_init_thread that are not yet undone. They may come before MPI_Init.
int& tool_initialisations();

// Simulated time starts at zero in `start_rank`. `finish_rank` returns when the simulator has timed
// everything that the rank did. What follows them here may be called only in between.
void start_rank();
void finish_rank();

Rank world_rank();
int world_size();
Endpoint& endpoint();

int node_of(Rank rank);
std::string node_name();
bool share_a_process(Rank one, Rank other);

// In seconds. It may be called at any time.
double read_clock();

// Ends the whole run with this exit status. The user reads "rank 3 at 1.5 ms: " and the reason.
// It may be called at any time.
[[noreturn]] void fail_run(int status, std::string_view reason);

}  // namespace lapse::interface
