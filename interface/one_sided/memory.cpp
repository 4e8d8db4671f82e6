#include "interface/one_sided/memory.hpp"

#include <sys/mman.h>

#include <cstdlib>
#include <vector>

#include "interface/api/bodies.hpp"
#include "interface/collectives/services.hpp"
#include "interface/datatypes/op.hpp"
#include "interface/mpi/error.hpp"
#include "interface/runtime/rank.hpp"

namespace lapse::interface::one_sided {
namespace {

constexpr MPI_Aint cache_line = 64;
constexpr MPI_Aint most_bytes = MPI_Aint{1} << 46;  // so that sums of sizes cannot overflow

MPI_Aint page_size() { return sysconf(_SC_PAGESIZE); }

MPI_Aint rounded_up(MPI_Aint bytes, MPI_Aint multiple) {
  return (bytes + multiple - 1) / multiple * multiple;
}

MPI_Aint address_of(const void* pointer) { return reinterpret_cast<MPI_Aint>(pointer); }

// The parcel's payload has a page to spare, so that whole pages fit.
std::span<std::byte> pages_in(shared::Parcel& parcel) {
  std::byte* first =
      Datatype::displaced(nullptr, rounded_up(address_of(parcel.payload().data()), page_size()));
  return {first, parcel.bytes - page_size()};
}

// Gives the pages back to the system, which hands out zeros as they are touched again.
bool discard(std::span<std::byte> pages) { return madvise(pages.data(), pages.size(), MADV_REMOVE) == 0; }

}  // namespace

std::optional<Reach> Reach::of(MPI_Aint displacement, int unit, std::size_t count, const Datatype& type) {
  MPI_Aint start = 0;
  MPI_Aint last = 0;
  Reach reach;
  if (__builtin_mul_overflow(displacement, unit, &start) ||
      __builtin_mul_overflow(count - 1, type.extent(), &last) || __builtin_add_overflow(start, last, &last) ||
      __builtin_add_overflow(std::min(start, last), type.layout().true_lower, &reach.first) ||
      __builtin_add_overflow(std::max(start, last), type.layout().true_upper, &reach.end)) {
    return std::nullopt;
  }
  return reach;
}

Memory::~Memory() {
  std::free(allocated_);
  if (!shared_) return;
  discard(pages_in(*shared_));
  endpoint().reporter().segment().free(shared_);
}

void Memory::allocate() {
  if (own_.size < most_bytes) allocated_ = std::calloc(own_.size + cache_line, 1);
  if (!allocated_) refuse(MPI_ERR_NO_MEM, "cannot allocate ", own_.size, " bytes");
  own_.base = Datatype::displaced(nullptr, rounded_up(address_of(allocated_), cache_line));
}

// The ranks of a node share a host, and so its segment, which vanishes with the run.
void Memory::allocate_shared(Communicator& comm, bool page_aligned) {
  const MPI_Aint room = rounded_up(std::min(own_.size, most_bytes), page_aligned ? page_size() : 1);
  std::vector<MPI_Aint> rooms(comm.size());
  gather_to_all(comm, std::as_bytes(std::span(&room, 1)), std::as_writable_bytes(std::span(rooms)));
  MPI_Aint total = rounded_up(comm.size() * MPI_Aint{sizeof(Entry)}, page_size());
  MPI_Aint offset = 0;
  for (int rank = 0; rank < comm.size(); ++rank) {
    if (rank == comm.rank()) offset = total;
    total = std::min(total + rooms[rank], most_bytes);
  }

  shared::Header& segment = endpoint().reporter().segment();
  shared::Offset place = 0;
  if (comm.rank() == 0) shared_ = segment.allocate(rounded_up(total, page_size()) + page_size());
  if (shared_) {
    const std::span<std::byte> pages = pages_in(*shared_);
    if (!discard(pages)) std::ranges::fill(pages, std::byte{});
    place = segment.offset_of(pages.data());
  }
  mpi::bcast(&place, 1, Datatype::of(MPI_UINT64_T), 0, comm);
  if (place == 0) refuse(MPI_ERR_NO_MEM, "cannot allocate ", total, " bytes of shared memory");
  entries_ = segment.at<Entry>(place);
  entries_[comm.rank()] = {offset, own_.size, own_.unit};
  own_ = shared_part(comm.rank());
}

Part Memory::shared_part(int rank) const {
  const auto [offset, size, unit] = entries_[rank];
  return {Datatype::displaced(entries_, offset), size, unit};
}

void Memory::attach(void* base, MPI_Aint size) {
  const MPI_Aint first = address_of(base);
  if (size < 0 || size > most_bytes) refuse(MPI_ERR_SIZE, "cannot attach ", size, " bytes");
  if (size == 0) {
    attached_empty_.insert(first);
    return;
  }
  const auto next = attached_.upper_bound(first);
  if (attached_until(first) > first || (next != attached_.end() && next->first < first + size))
    refuse(MPI_ERR_RMA_ATTACH, "some of the memory is attached already");
  attached_.emplace(first, first + size);
}

void Memory::detach(const void* base) {
  if (attached_empty_.extract(address_of(base)).empty() && attached_.erase(address_of(base)) == 0)
    refuse(MPI_ERR_BASE, "no memory is attached at this address");
}

// The end of the attached region that holds an address, or else the address.
MPI_Aint Memory::attached_until(MPI_Aint address) const {
  auto next = attached_.upper_bound(address);
  if (next == attached_.begin()) return address;
  return std::max(address, std::prev(next)->second);
}

std::optional<std::byte*> Memory::locate(MPI_Aint displacement, std::size_t count,
                                         const Datatype& type) const {
  const std::optional<Reach> reach = Reach::of(displacement, own_.unit, count, type);
  if (!reach) return std::nullopt;
  if (flavor_ != MPI_WIN_FLAVOR_DYNAMIC) {
    if (reach->first < 0 || reach->end > own_.size) return std::nullopt;
  } else if (type.contiguous(count)) {
    for (MPI_Aint at = reach->first; at < reach->end;) {
      const MPI_Aint end = attached_until(at);
      if (end == at) return std::nullopt;
      at = end;
    }
  } else if (attached_until(reach->first) == reach->first || attached_until(reach->end - 1) < reach->end) {
    return std::nullopt;  // its gaps need not be attached
  }
  return Datatype::displaced(own_.base, displacement * own_.unit);
}

}  // namespace lapse::interface::one_sided
