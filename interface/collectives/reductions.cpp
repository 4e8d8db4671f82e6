// The arguments of the collectives that reduce. Each function serves all forms of its collective.
#include "interface/api/arguments.hpp"
#include "interface/api/collective_forms.hpp"

namespace lapse::interface {
namespace {

using namespace collectives;

Storage elements(const void* buffer, std::size_t count, const Datatype& type) {
  check_buffer(buffer, count > 0 ? 1 : 0, type);
  return Storage::regular(buffer, count, 1, type);
}

void note_length(Collective& collective, std::size_t count) {
  collective.call.bytes = collective.call.remote_bytes = count * collective.element->size();
  collective.idle = collective.idle || collective.call.bytes == 0;
}

// Open MPI lets some calls pass the same buffer twice, and programs rely on that.
void set_vectors(Collective& collective, const void* sendbuf, std::size_t inputs, void* recvbuf,
                 std::size_t outputs) {
  if (recvbuf == MPI_IN_PLACE) {
    refuse(collective.kind == Kind::allreduce ? MPI_ERR_BUFFER : MPI_ERR_ARG,
           "recvbuf cannot be MPI_IN_PLACE; pass that as sendbuf");
  }
  if (collective.call.inter()) not_in_place(sendbuf, "sendbuf");
  const Datatype& type = *collective.element;
  if (sendbuf == MPI_IN_PLACE || sendbuf == recvbuf) {
    collective.set_output(elements(recvbuf, inputs, type));
    collective.call.input = collective.call.output;
    collective.call.output.count = outputs;
  } else {
    collective.set_input(elements(sendbuf, inputs, type));
    collective.set_output(elements(recvbuf, outputs, type));
  }
  note_length(collective, inputs);
}

[[noreturn]] void refuse_same_buffer(int code) {
  refuse(code, "sendbuf and recvbuf are the same; pass MPI_IN_PLACE as sendbuf");
}

Collective prefixes(Kind kind, const void* sendbuf, void* recvbuf, int count, const Datatype& type,
                    const Op& op, const Communicator& comm) {
  check_intra(comm);
  Collective collective(comm, kind);
  collective.reduce_with(op, type);
  set_vectors(collective, sendbuf, count, recvbuf, kind == Kind::exscan && comm.rank() == 0 ? 0 : count);
  return collective;
}

}  // namespace

Collective describe::reduce(const void* sendbuf, void* recvbuf, int count, const Datatype& type, const Op& op,
                            int root, Communicator& comm) {
  Collective collective(comm, Kind::reduce, root);
  collective.reduce_with(op, type);
  if (collective.at_root() && collective.has_own_part()) {
    if (sendbuf == recvbuf && count > 0) refuse_same_buffer(MPI_ERR_ARG);
    set_vectors(collective, sendbuf, count, recvbuf, count);
  } else if (collective.at_root()) {
    collective.set_output(elements(not_in_place(recvbuf, "recvbuf"), count, type));
  } else if (collective.has_own_part()) {
    if (sendbuf == MPI_IN_PLACE) refuse(MPI_ERR_ARG, "only the root may pass MPI_IN_PLACE");
    collective.set_input(elements(sendbuf, count, type));
  }
  note_length(collective, count);
  return collective;
}

Collective describe::allreduce(const void* sendbuf, void* recvbuf, int count, const Datatype& type,
                               const Op& op, Communicator& comm) {
  Collective collective(comm, Kind::allreduce);
  collective.reduce_with(op, type);
  if (sendbuf == recvbuf && sendbuf != MPI_BOTTOM && count > 1) refuse_same_buffer(MPI_ERR_BUFFER);
  set_vectors(collective, sendbuf, count, recvbuf, count);
  return collective;
}

Collective describe::reduce_scatter(const void* sendbuf, void* recvbuf, const int* recvcounts,
                                    const Datatype& type, const Op& op, Communicator& comm) {
  Collective collective(comm, Kind::reduce_scatter);
  collective.reduce_with(op, type);
  if (recvcounts == nullptr) refuse(MPI_ERR_COUNT, "recvcounts is a null pointer");
  std::vector<std::size_t>& starts = collective.starts;
  starts.resize(comm.size() + 1);
  for (int rank = 0; rank < comm.size(); ++rank) {
    starts[rank + 1] = starts[rank] + checked_count(recvcounts[rank], "one of recvcounts");
  }
  collective.call.partition = {.starts = starts.data()};
  set_vectors(collective, sendbuf, starts.back(), recvbuf, recvcounts[comm.rank()]);
  return collective;
}

Collective describe::reduce_scatter_block(const void* sendbuf, void* recvbuf, int recvcount,
                                          const Datatype& type, const Op& op, Communicator& comm) {
  Collective collective(comm, Kind::reduce_scatter_block);
  collective.reduce_with(op, type);
  const std::size_t each = recvcount;
  collective.call.partition = {.each = each};
  set_vectors(collective, sendbuf, each * comm.size(), recvbuf, each);
  return collective;
}

Collective describe::scan(const void* sendbuf, void* recvbuf, int count, const Datatype& type, const Op& op,
                          Communicator& comm) {
  return prefixes(Kind::scan, sendbuf, recvbuf, count, type, op, comm);
}

Collective describe::exscan(const void* sendbuf, void* recvbuf, int count, const Datatype& type, const Op& op,
                            Communicator& comm) {
  return prefixes(Kind::exscan, sendbuf, recvbuf, count, type, op, comm);
}

}  // namespace lapse::interface
