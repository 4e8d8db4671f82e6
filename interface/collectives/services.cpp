// The library's own collectives, which take simulated time like the program's.
#include "interface/collectives/services.hpp"

#include "interface/collectives/collective.hpp"

namespace lapse::interface {
namespace {

using namespace collectives;

std::uint32_t maximum(Collective& collective, std::uint32_t value) {
  const Datatype& type = Datatype::of(MPI_UINT32_T);
  collective.reduce_with(Op::of(MPI_MAX), type);
  collective.set_output(Storage::regular(&value, 1, 1, type));
  collective.call.input = collective.call.output;
  collective.call.bytes = sizeof value;
  run(collective, choose_allreduce);
  return value;
}

}  // namespace

std::uint32_t agree_on_maximum(Communicator& comm, std::uint32_t mine) {
  Collective collective(comm, Tag::allreduce);
  return maximum(collective, mine);
}

std::uint32_t agree_on_maximum(Communicator& comm, const Group& among, int tag, std::uint32_t mine) {
  Collective collective(comm, Tag::allreduce);
  collective.group = &among;
  collective.tag = tag;
  collective.call.rank = among.place_of(comm.member(comm.rank()));
  collective.call.size = among.size();
  return maximum(collective, mine);
}

void gather_to_all(Communicator& comm, std::span<const std::byte> mine, std::span<std::byte> all) {
  Collective collective(comm, Tag::allgather);
  collective.set_input(Storage::of_bytes(mine.data(), 1, mine.size()));
  collective.set_output(Storage::of_bytes(all.data(), comm.size(), mine.size()));
  collective.call.bytes = collective.block_bytes = mine.size();
  run(collective, choose_allgather);
}

}  // namespace lapse::interface
