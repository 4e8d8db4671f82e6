// A file that a group of ranks has open, as one of them sees it.
//
// Data does not wait for time: an access reads or writes the real file as soon as it is called, and then asks
// the simulated file server how long it takes. So whatever really orders two calls, such as a barrier,
// orders their effects too.
#pragma once

#include <exception>
#include <functional>

#include "interface/io/view.hpp"
#include "interface/mpi/error.hpp"
#include "interface/mpi/info.hpp"
#include "interface/runtime/rank.hpp"

struct ompi_file_t : lapse::interface::Handle {};
struct ompi_predefined_file_t : lapse::interface::Padded<ompi_file_t, 1536> {};

namespace lapse::interface {

// The program's side of an access.
struct Data {
  bool writing;
  const void* buffer;
  int count;
  const Datatype& type;
};

// Does `work`, and returns what it threw. Ranks must not take turns inside a catch block or a destructor.
template <class Work>
std::exception_ptr failure_of(const Work& work) {
  try {
    work();
    return nullptr;
  } catch (const std::exception&) {
    return std::current_exception();
  }
}

inline void wait_for(Transfer& transfer) {
  Transfer* const one = &transfer;
  endpoint().wait_all({&one, 1});
}

class File : public ompi_file_t {
 public:
  // Collective, and fails on all ranks or on none.
  File(Communicator& parent, std::string_view name, int access_mode);

  static File& of(MPI_File handle);
  MPI_File handle() { return this; }

  Communicator& comm() const { return *comm_; }
  int mode() const { return mode_; }
  std::shared_ptr<const DiskFile> disk() const;
  MPI_Offset size();

  // Refuses an access that the mode forbids, and returns the bytes that it takes in the file.
  MPI_Offset admit(const Data& data) const;
  // Moves the data, and returns the bytes for the status. `transfer` completes when the target would be done.
  std::size_t start(Transfer& transfer, MPI_Offset at, const Data& data);
  // Returns where the shared pointer was. Ranks are served in the order of simulated time.
  MPI_Offset advance_shared_pointer(MPI_Offset bytes);
  // Waits for the file server to do something, and returns its answer.
  MPI_Offset ask(shared::FileAction action, MPI_Offset amount = 0) const;

  // The rest is collective.
  void meet();
  // The same, and fails unless all ranks bring the same value.
  void meet_with(MPI_Offset value, const char* name);
  // Rank 0 does the work, and all fail if it does.
  void delegate(const std::function<void()>& work);
  // `aim` gets the shared pointer on rank 0, and returns its new position.
  void move_shared_pointer(const std::function<MPI_Offset(MPI_Offset)>& aim);
  void close();

  // The split collective that has begun.
  struct Split {
    bool writing = false;
    std::size_t bytes = 0;
    Transfer transfer;
  };

  View view;
  MPI_Offset position = 0;  // of the rank's own pointer
  bool atomic = false;
  std::vector<Info::Item> hints;
  std::unique_ptr<Split> split;

 private:
  struct Moved {
    std::size_t in_memory = 0;
    std::size_t in_file = 0;
  };

  Moved move(MPI_Offset at, const Data& data) const;
  void request(Transfer& transfer, shared::FileAction action, MPI_Offset amount) const;
  // Collective. Returns whether any rank says yes, unless any has failed: then all do.
  bool agree(const std::exception_ptr& failure, bool mine = false);

  Ref<Communicator> comm_;
  std::string path_;  // absolute
  int mode_;
  bool moved_shared_pointer_ = false;     // since all ranks last agreed that it was zero
  std::shared_ptr<const DiskFile> kept_;  // null if descriptors are scarce: then each access opens it
};

}  // namespace lapse::interface
