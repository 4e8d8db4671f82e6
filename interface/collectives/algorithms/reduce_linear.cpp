// Reduce: the root takes every rank's vector, from the last rank to the first.
#include "interface/collectives/algorithms.hpp"

namespace lapse::interface::collectives {

void reduce_linear(Schedule& schedule, const Call& call) {
  if (call.rank != call.root) return schedule.send(call.input, call.root);

  const Region sum = call.in_place() ? schedule.scratch(call.input.count) : call.output;
  const Region incoming = schedule.scratch(call.input.count);
  const int last = call.size - 1;
  if (call.rank == last) {
    schedule.copy(call.input, sum);
  } else {
    schedule.receive(sum, last);
  }
  for (int rank = last - 1; rank >= 0; --rank) {
    if (rank != call.rank) schedule.receive(incoming, rank);
    schedule.reduce(rank == call.rank ? call.input : incoming, sum);
  }
  schedule.copy(sum, call.output);
}

}  // namespace lapse::interface::collectives
