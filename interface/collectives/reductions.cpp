// The blocking collectives that reduce.
#include <vector>

#include "interface/api/arguments.hpp"
#include "interface/api/bodies.hpp"
#include "interface/collectives/collective.hpp"

namespace lapse::interface {
namespace {

using namespace collectives;

Storage elements(const void* buffer, std::size_t count, const Datatype& type) {
  check_buffer(buffer, count > 0 ? 1 : 0, type);
  return Storage::regular(buffer, count, 1, type);
}

// Open MPI lets some calls pass the same buffer twice, and programs rely on that.
void set_vectors(Collective& collective, const void* sendbuf, std::size_t inputs, void* recvbuf,
                 std::size_t outputs) {
  if (recvbuf == MPI_IN_PLACE) {
    refuse(collective.tag == static_cast<int>(Tag::allreduce) ? MPI_ERR_BUFFER : MPI_ERR_ARG,
           "recvbuf cannot be MPI_IN_PLACE; pass that as sendbuf");
  }
  const Datatype& type = *collective.element;
  if (sendbuf == MPI_IN_PLACE || sendbuf == recvbuf) {
    collective.set_output(elements(recvbuf, inputs, type));
    collective.call.input = collective.call.output;
    collective.call.output.count = outputs;
  } else {
    collective.set_input(elements(sendbuf, inputs, type));
    collective.set_output(elements(recvbuf, outputs, type));
  }
}

// The choice goes by the bytes of `count` elements.
void run_unless_empty(Collective& collective, std::size_t count, Choice* choose) {
  collective.call.bytes = count * collective.element->size();
  if (collective.call.bytes != 0) run(collective, choose);
}

[[noreturn]] void refuse_same_buffer(int code) {
  refuse(code, "sendbuf and recvbuf are the same; pass MPI_IN_PLACE as sendbuf");
}

}  // namespace

void mpi::reduce(const void* sendbuf, void* recvbuf, int count, const Datatype& type, const Op& op, int root,
                 Communicator& comm) {
  Collective collective(comm, Tag::reduce, root);
  collective.reduce_with(op, type);
  if (collective.at_root()) {
    if (sendbuf == recvbuf && count > 0) refuse_same_buffer(MPI_ERR_ARG);
    set_vectors(collective, sendbuf, count, recvbuf, count);
  } else {
    if (sendbuf == MPI_IN_PLACE) refuse(MPI_ERR_ARG, "only the root may pass MPI_IN_PLACE");
    collective.set_input(elements(sendbuf, count, type));
  }
  run_unless_empty(collective, count, choose_reduce);
}

void mpi::allreduce(const void* sendbuf, void* recvbuf, int count, const Datatype& type, const Op& op,
                    Communicator& comm) {
  Collective collective(comm, Tag::allreduce);
  collective.reduce_with(op, type);
  if (sendbuf == recvbuf && sendbuf != MPI_BOTTOM && count > 1) refuse_same_buffer(MPI_ERR_BUFFER);
  set_vectors(collective, sendbuf, count, recvbuf, count);
  run_unless_empty(collective, count, choose_allreduce);
}

void mpi::reduce_scatter(const void* sendbuf, void* recvbuf, const int* recvcounts, const Datatype& type,
                         const Op& op, Communicator& comm) {
  Collective collective(comm, Tag::reduce_scatter);
  collective.reduce_with(op, type);
  if (recvcounts == nullptr) refuse(MPI_ERR_COUNT, "recvcounts is a null pointer");
  std::vector<std::size_t> starts(comm.size() + 1);
  for (int rank = 0; rank < comm.size(); ++rank) {
    starts[rank + 1] = starts[rank] + checked_count(recvcounts[rank], "one of recvcounts");
  }
  collective.call.partition = {.starts = starts.data()};
  set_vectors(collective, sendbuf, starts.back(), recvbuf, recvcounts[comm.rank()]);
  run_unless_empty(collective, starts.back(), choose_reduce_scatter);
}

void mpi::reduce_scatter_block(const void* sendbuf, void* recvbuf, int recvcount, const Datatype& type,
                               const Op& op, Communicator& comm) {
  Collective collective(comm, Tag::reduce_scatter);
  collective.reduce_with(op, type);
  const std::size_t each = recvcount;
  collective.call.partition = {.each = each};
  set_vectors(collective, sendbuf, each * comm.size(), recvbuf, each);
  run_unless_empty(collective, each, choose_reduce_scatter_block);
}

void mpi::scan(const void* sendbuf, void* recvbuf, int count, const Datatype& type, const Op& op,
               Communicator& comm) {
  Collective collective(comm, Tag::scan);
  collective.reduce_with(op, type);
  set_vectors(collective, sendbuf, count, recvbuf, count);
  run_unless_empty(collective, count, choose_scan);
}

void mpi::exscan(const void* sendbuf, void* recvbuf, int count, const Datatype& type, const Op& op,
                 Communicator& comm) {
  Collective collective(comm, Tag::scan);
  collective.reduce_with(op, type);
  set_vectors(collective, sendbuf, count, recvbuf, comm.rank() == 0 ? 0 : count);
  run_unless_empty(collective, count, choose_exscan);
}

}  // namespace lapse::interface
