// A window, as one of its ranks sees it. Only that rank touches its memory, which under packing may be in
// place only while it runs: everybody else sends it messages.
#pragma once

#include <functional>

#include "interface/mpi/info.hpp"
#include "interface/one_sided/memory.hpp"
#include "interface/one_sided/origin.hpp"
#include "interface/one_sided/target.hpp"

namespace lapse::interface {

class Window : public ompi_win_t {
 public:
  // The communicator is the window's own.
  Window(Ref<Communicator> comm, const one_sided::Part& own, int flavor)
      : memory(own, flavor), comm_(std::move(comm)) {}

  MPI_Win handle() { return this; }
  Communicator& comm() const { return *comm_; }
  std::vector<int> ranks_of(const Group& group) const;

  // Both are collective. In between, the rank serves the others.
  void open();
  void close();

  // `fill` writes the body. A message to this rank itself is dealt with at once.
  void send(int rank, one_sided::Header header, std::size_t body_bytes = 0,
            const std::function<void(std::byte*)>& fill = {});
  void receive(int rank, one_sided::Bytes message);

  // Throws if an origin can tell that an access is out of range. Otherwise the target will.
  void check_range(int target, MPI_Aint displacement, const one_sided::Items& data);
  std::string out_of_range(int target, MPI_Aint displacement, std::size_t bytes);

  // Open MPI's shared windows do not, and programs rely on it.
  bool checks_epochs() { return memory.flavor() != MPI_WIN_FLAVOR_SHARED; }

  one_sided::Memory memory;
  one_sided::Origin origin{*this};
  one_sided::Target target{*this};
  std::vector<Info::Item> hints;
  int model = MPI_WIN_UNIFIED;

 private:
  Ref<Communicator> comm_;
  MPI_Aint largest_size_ = 0;  // of all ranks
  int common_unit_ = 0;        // zero if they differ
};

}  // namespace lapse::interface
