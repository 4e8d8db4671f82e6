// The memory that one rank exposes in a window, and where it comes from.
#pragma once

#include <map>
#include <optional>
#include <set>

#include "interface/datatypes/datatype.hpp"
#include "interface/mpi/communicator.hpp"

namespace lapse::interface::one_sided {

struct Part {
  void* base = nullptr;
  MPI_Aint size = 0;
  int unit = 1;
};

// The bytes that an access touches, counted from a window's base.
struct Reach {
  // Nothing if that overflows. The datatype has data, and the count is not zero.
  static std::optional<Reach> of(MPI_Aint displacement, int unit, std::size_t count, const Datatype& type);

  MPI_Aint first = 0;
  MPI_Aint end = 0;
};

class Memory {
 public:
  Memory(const Part& own, int flavor) : own_(own), flavor_(flavor) {}
  Memory(const Memory&) = delete;
  Memory& operator=(const Memory&) = delete;
  ~Memory();

  // Each gives the rank's part a base, and fills it with zeros. The second is collective, and the parts of
  // other ranks can be asked for after the next barrier.
  void allocate();
  void allocate_shared(Communicator& comm, bool page_aligned);
  Part shared_part(int rank) const;

  void attach(void* base, MPI_Aint size);
  void detach(const void* base);

  // The program gets pointers into these.
  Part& own() { return own_; }
  int& flavor() { return flavor_; }

  // Where an access starts, or nothing if it is not all inside.
  std::optional<std::byte*> locate(MPI_Aint displacement, std::size_t count, const Datatype& type) const;

 private:
  // In shared memory, which each process maps at an address of its own.
  struct Entry {
    MPI_Aint offset;
    MPI_Aint size;
    int unit;
  };

  MPI_Aint attached_until(MPI_Aint address) const;

  Part own_;
  int flavor_;
  void* allocated_ = nullptr;
  shared::Parcel* shared_ = nullptr;       // on the rank that frees it
  Entry* entries_ = nullptr;               // by rank, and followed by the parts
  std::map<MPI_Aint, MPI_Aint> attached_;  // from the first byte to the end
  std::multiset<MPI_Aint> attached_empty_;
};

}  // namespace lapse::interface::one_sided
