// Neighbourhood collectives: the messages along all edges start at once.
#include "interface/collectives/algorithms.hpp"

namespace lapse::interface::collectives {
namespace {

// Where several edges join two ranks, their messages match in order.
void swap_with_neighbors(Schedule& schedule, const Call& call, auto block_for) {
  const Neighbors& neighbors = call.neighbors;
  for (std::size_t edge = 0; edge < neighbors.sources.size(); ++edge) {
    const int source = neighbors.sources[edge];
    if (source >= 0) schedule.start_receive(call.output.part(edge, 1), source);
  }
  for (std::size_t turn = 0; turn < neighbors.destinations.size(); ++turn) {
    // What goes up an axis arrives from below, even if one rank is the neighbour on both sides.
    // Open MPI sees to that only in its blocking forms, and programs are to behave as they do there.
    const std::size_t edge = neighbors.along_axes && !call.nonblocking ? turn ^ 1 : turn;
    const int destination = neighbors.destinations[edge];
    if (destination >= 0) schedule.start_send(block_for(edge), destination);
  }
  schedule.wait();
}

}  // namespace

void neighborhood_allgather(Schedule& schedule, const Call& call) {
  swap_with_neighbors(schedule, call, [&](std::size_t /*edge*/) { return call.input; });
}

void neighborhood_alltoall(Schedule& schedule, const Call& call) {
  swap_with_neighbors(schedule, call, [&](std::size_t edge) { return call.input.part(edge, 1); });
}

}  // namespace lapse::interface::collectives
