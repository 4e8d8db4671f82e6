// All-to-all: every receive and every send is started at once.
#include "interface/collectives/algorithms.hpp"

namespace lapse::interface::collectives {
namespace {

// The two functions give the peers for the numbers from 1 to size - 1.
void start_all(Schedule& schedule, const Call& call, auto source, auto destination, IfEmpty if_empty) {
  if (call.in_place()) return alltoall_in_place(schedule, call);

  schedule.copy(call.input.part(call.rank, 1), call.output.part(call.rank, 1));
  for (int n = 1; n < call.size; ++n)
    schedule.start_receive(call.output.part(source(n), 1), source(n), if_empty);
  for (int n = 1; n < call.size; ++n)
    schedule.start_send(call.input.part(destination(n), 1), destination(n), if_empty);
  schedule.wait();
}

void start_in_rank_order(Schedule& schedule, const Call& call, IfEmpty if_empty) {
  const auto other = [&](int n) { return n <= call.rank ? n - 1 : n; };
  start_all(schedule, call, other, other, if_empty);
}

}  // namespace

void alltoall_linear(Schedule& schedule, const Call& call) {
  start_all(
      schedule, call, [&](int n) { return call.ahead(n); }, [&](int n) { return call.ahead(-n); },
      IfEmpty::send);
}

void alltoall_rank_order(Schedule& schedule, const Call& call) {
  start_in_rank_order(schedule, call, IfEmpty::send);
}

void alltoall_sparse(Schedule& schedule, const Call& call) {
  start_in_rank_order(schedule, call, IfEmpty::skip);
}

}  // namespace lapse::interface::collectives
