// How Fortran's arguments become C's. The classes are meant as temporaries in a call: `data()` is the C
// argument, and the destructor gives Fortran its output.
#pragma once

#include <array>
#include <string>
#include <vector>

#include "interface/api/types.hpp"
#include "interface/fortran/bridge.hpp"

// Fortran's special constants are variables in common blocks, and are told by their addresses.
#pragma GCC visibility push(default)
extern "C" int mpi_fortran_bottom_, mpi_fortran_in_place_, mpi_fortran_status_ignore_,
    mpi_fortran_statuses_ignore_, mpi_fortran_unweighted_, mpi_fortran_weights_empty_,
    mpi_fortran_errcodes_ignore_;
#pragma GCC visibility pop

namespace lapse::interface::fortran {

using Procedure = void();

// The Entry of a binding. Those of the C functions that it calls nest inside.
class Call {
 public:
  Call(const char* function, bool anytime, const void* site) {
    lapse_fortran_enter(room_, function, anytime, site);
  }
  Call(const Call&) = delete;
  Call& operator=(const Call&) = delete;
  ~Call() { lapse_fortran_leave(room_); }

 private:
  RoomForEntry room_;
};

// A number that names nothing gives a null pointer, which the C function refuses if it uses the argument.
template <class H>
H to_c(int handle);

#define LAPSE_CONVERSIONS(H, Name)    \
  template <>                         \
  inline H to_c<H>(int handle) {      \
    return PMPI_##Name##_f2c(handle); \
  }                                   \
  inline int to_fortran(H handle) { return PMPI_##Name##_c2f(handle); }

LAPSE_CONVERSIONS(MPI_Comm, Comm)
LAPSE_CONVERSIONS(MPI_Datatype, Type)
LAPSE_CONVERSIONS(MPI_Errhandler, Errhandler)
LAPSE_CONVERSIONS(MPI_File, File)
LAPSE_CONVERSIONS(MPI_Group, Group)
LAPSE_CONVERSIONS(MPI_Info, Info)
LAPSE_CONVERSIONS(MPI_Message, Message)
LAPSE_CONVERSIONS(MPI_Op, Op)
LAPSE_CONVERSIONS(MPI_Request, Request)
LAPSE_CONVERSIONS(MPI_Win, Win)
#undef LAPSE_CONVERSIONS

// A call that fails may still have set or freed a handle, so what C wrote is passed on in any case.
template <class H, bool is_input>
class ChangedHandle {
 public:
  explicit ChangedHandle(int& handle) : fortran_(handle), c_(is_input ? to_c<H>(handle) : nullptr) {}
  ~ChangedHandle() {
    if (c_) fortran_ = to_fortran(c_);
  }
  H* data() { return &c_; }

 private:
  int& fortran_;
  H c_;
};

// A negative length is left for the C function to refuse, and no array is a null pointer.
template <class T>
std::vector<T> array_for(int length) {
  return std::vector<T>(length > 0 ? length : 1);
}

template <class H>
class Handles {
 public:
  Handles() = default;
  Handles(const int* handles, int length) : c_(array_for<H>(length)) {
    for (int i = 0; i < length; ++i) c_[i] = to_c<H>(handles[i]);
  }
  H* data() { return c_.data(); }

 private:
  std::vector<H> c_;
};

template <class H, bool is_input>
class ChangedHandles {
 public:
  ChangedHandles(int* handles, int length) : fortran_(handles), length_(length), c_(array_for<H>(length)) {
    for (int i = 0; is_input && i < length; ++i) c_[i] = to_c<H>(handles[i]);
  }
  ~ChangedHandles() {
    for (int i = 0; i < length_; ++i) {
      if (c_[i]) fortran_[i] = to_fortran(c_[i]);
    }
  }
  H* data() { return c_.data(); }

 private:
  int* fortran_;
  int length_;
  std::vector<H> c_;
};

template <class H>
using OutHandle = ChangedHandle<H, false>;
template <class H>
using InoutHandle = ChangedHandle<H, true>;
template <class H>
using OutHandles = ChangedHandles<H, false>;
template <class H>
using InoutHandles = ChangedHandles<H, true>;

// How many ranks a collective has entries for. They are 0 where the C function will refuse the communicator.
int peers(int comm);
struct Degrees {
  int in = 0;
  int out = 0;
};
Degrees neighbours(int comm);

inline bool is_in_place(const void* buffer) { return buffer == &mpi_fortran_in_place_; }

inline void* c_buffer(void* buffer) {
  if (buffer == &mpi_fortran_bottom_) return MPI_BOTTOM;
  return is_in_place(buffer) ? MPI_IN_PLACE : buffer;
}

template <class Int>
Int* c_weights(Int* weights) {
  if (weights == &mpi_fortran_unweighted_) return MPI_UNWEIGHTED;
  return weights == &mpi_fortran_weights_empty_ ? MPI_WEIGHTS_EMPTY : weights;
}

// A status has the same bytes in both languages. Programs mix up the two constants, which C lets them do.
inline MPI_Status* c_statuses(const int* statuses) {
  if (statuses == &mpi_fortran_status_ignore_ || statuses == &mpi_fortran_statuses_ignore_) return nullptr;
  return reinterpret_cast<MPI_Status*>(const_cast<int*>(statuses));
}

// Open MPI's bindings take MPI_STATUS_IGNORE for an empty status where C needs a real one.
class NeededStatus {
 public:
  explicit NeededStatus(const int* status) : given_(c_statuses(status)) {}
  MPI_Status* data() { return given_ ? given_ : &empty_; }

 private:
  MPI_Status* given_;
  MPI_Status empty_{};
};

// Without leading and trailing blanks.
std::string trimmed(const char* text, int length);

// Padded with blanks, or cut short. It stays as it was if C writes nothing.
class OutString {
 public:
  OutString(char* text, int length);
  ~OutString();
  char* data() { return c_.data(); }

 private:
  char* fortran_;
  int length_;
  std::array<char, MPI_MAX_PORT_NAME> c_;  // the longest of MPI's strings
};

class OutIndex {
 public:
  explicit OutIndex(int& index) : fortran_(index) {}
  ~OutIndex() { fortran_ = c_ == MPI_UNDEFINED ? c_ : c_ + 1; }
  int* data() { return &c_; }

 private:
  int& fortran_;
  int c_ = MPI_UNDEFINED;
};

// An address loses its upper half, which leaves most differences between addresses right.
class OutShortAint {
 public:
  explicit OutShortAint(int& value) : fortran_(value), c_(value) {}
  ~OutShortAint() { fortran_ = static_cast<int>(c_); }
  MPI_Aint* data() { return &c_; }

 private:
  int& fortran_;
  MPI_Aint c_;
};

std::vector<MPI_Aint> widened(const int* values, int length);

}  // namespace lapse::interface::fortran
