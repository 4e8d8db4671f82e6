// The library's own collectives, which take simulated time like the program's.
#include "interface/collectives/services.hpp"

#include "interface/collectives/nonblocking.hpp"

namespace lapse::interface {
namespace {

using namespace collectives;

Collective within(const Group& members, const Communicator& comm, Kind kind) {
  Collective collective(comm, kind);
  collective.internal = true;
  collective.group = &members;
  collective.call.size = members.size();
  collective.call.remote_size = 0;
  if (&members != &comm.group()) collective.call.rank = members.place_of(comm.member(comm.rank()));
  return collective;
}

Collective maximum(const Group& members, const Communicator& comm, std::uint32_t& value) {
  Collective collective = within(members, comm, Kind::allreduce);
  const Datatype& type = Datatype::of(MPI_UINT32_T);
  collective.reduce_with(Op::of(MPI_MAX), type);
  collective.set_output(Storage::regular(&value, 1, 1, type));
  collective.call.input = collective.call.output;
  collective.call.bytes = sizeof value;
  return collective;
}

void move_blocks(Collective collective, std::span<const std::byte> in, std::span<std::byte> out,
                 std::size_t each) {
  if (each == 0) return;
  collective.set_input(Storage::of_bytes(in.data(), in.size() / each, each));
  collective.set_output(Storage::of_bytes(out.data(), out.size() / each, each));
  collective.call.bytes = collective.block_bytes = each;
  collective.call.partition = {.each = 1};
  run(collective);
}

}  // namespace

std::uint32_t agree_on_maximum(Communicator& comm, std::uint32_t mine) {
  run(maximum(comm.everyone(), comm, mine));
  return mine;
}

std::uint32_t agree_on_maximum(Communicator& comm, const Group& among, int tag, std::uint32_t mine) {
  Collective collective = maximum(among, comm, mine);
  collective.tag = tag;
  run(collective);
  return mine;
}

MPI_Request start_agreeing_on_maximum(Communicator& comm, Communicator& made, std::uint32_t& value) {
  return start(maximum(comm.everyone(), comm, value), comm, &made);
}

void gather_to_all(Communicator& comm, std::span<const std::byte> mine, std::span<std::byte> all) {
  move_blocks(within(comm.everyone(), comm, Kind::allgather), mine, all, mine.size());
}

void broadcast(Communicator& comm, std::span<std::byte> data, int root) {
  Collective collective = within(comm.group(), comm, Kind::bcast);
  collective.call.root = root;
  collective.call.bytes = data.size();
  collective.set_output(Storage::of_bytes(data.data(), data.size(), 1));
  if (!data.empty()) run(collective);
}

void gather_to_first(Communicator& comm, std::span<const std::byte> mine, std::span<std::byte> all) {
  move_blocks(within(comm.group(), comm, Kind::gather), mine, all, mine.size());
}

void scatter_from_first(Communicator& comm, std::span<const std::byte> all, std::span<std::byte> mine) {
  move_blocks(within(comm.group(), comm, Kind::scatter), all, mine, mine.size());
}

void exchange(Communicator& comm, std::span<const std::byte> out, int to, std::span<std::byte> in, int from,
              std::optional<int> tag) {
  Collective collective = within(comm.group(), comm, Kind::neighbor_alltoall);
  collective.group = &comm.peers();
  collective.call.size = comm.peers().size();
  collective.call.neighbors = {{&from, in.empty() ? 0U : 1U}, {&to, out.empty() ? 0U : 1U}};
  collective.tag = tag.value_or(blocking_tag);
  collective.set_input(Storage::of_bytes(out.data(), 1, out.size()));
  collective.set_output(Storage::of_bytes(in.data(), 1, in.size()));
  run(collective);
}

}  // namespace lapse::interface
