// What MPI's handles point to, and how the objects behind them are shared.
#pragma once

#include <mpi.h>

#include <boost/smart_ptr/intrusive_ptr.hpp>
#include <concepts>
#include <utility>

#define LAPSE_EXPORT extern "C" __attribute__((visibility("default")))

// Defines a predefined handle's symbol. It has Open MPI's size, since executables reserve room for a copy.
#define LAPSE_PREDEFINED(kind, symbol, number)                                                      \
  extern "C" {                                                                                      \
  __attribute__((visibility("default"))) ompi_predefined_##kind##_t symbol = {{{{number, 0}}, {}}}; \
  }

namespace lapse::interface {

// The start of every object that the program can name. A predefined handle points to this much
// alone, and never changes: its number leads to the object.
struct Handle {
  static constexpr int unnumbered = -1;

  int number = unnumbered;  // its handle in Fortran, given on demand
  int references = 1;

  constexpr bool predefined() const { return references == 0; }
};

void forget_number(const Handle& handle);

// Sharing an object does not change it, and only those on the heap are counted: hence the casts.
inline void intrusive_ptr_add_ref(const Handle* handle) {
  if (!handle->predefined()) ++const_cast<Handle*>(handle)->references;
}

template <std::derived_from<Handle> T>
void intrusive_ptr_release(const T* object) {
  if (object->predefined() || --const_cast<T*>(object)->references > 0) return;
  if (object->number != Handle::unnumbered) forget_number(*object);
  if constexpr (requires { object->destroy(); }) {
    object->destroy();
  } else {
    delete object;
  }
}

template <class T>
using Ref = boost::intrusive_ptr<T>;

template <class T, class... Arguments>
Ref<T> make(Arguments&&... arguments) {
  return Ref<T>(new T(std::forward<Arguments>(arguments)...), false);
}

// The program's handle is one of an object's references, until it frees the handle.
template <class T>
auto give_to_program(Ref<T> object) {
  return object.detach()->handle();
}

template <class T, class H>
void take_from_program(const T& object, H& handle, H null) {
  handle = null;
  intrusive_ptr_release(&object);
}

template <class T, std::size_t bytes>
struct Padded {
  T handle;
  char padding[bytes - sizeof(T)];
};

}  // namespace lapse::interface

struct ompi_communicator_t : lapse::interface::Handle {};
struct ompi_datatype_t : lapse::interface::Handle {};

struct ompi_group_t : lapse::interface::Handle {};
struct ompi_info_t : lapse::interface::Handle {};
struct ompi_message_t : lapse::interface::Handle {};
struct ompi_op_t : lapse::interface::Handle {};
struct ompi_request_t : lapse::interface::Handle {};
struct ompi_win_t : lapse::interface::Handle {};

// Open MPI's C++ bindings write these two functions themselves, so they lie where Open MPI has them.
struct ompi_errhandler_t : lapse::interface::Handle {
  char gap[88]{};
  MPI_Comm_errhandler_function* function = nullptr;
  char second_gap[16]{};
  void (*dispatcher)(MPI_Comm*, int*, const char*, MPI_Comm_errhandler_function*) = nullptr;
};

struct ompi_predefined_communicator_t : lapse::interface::Padded<ompi_communicator_t, 512> {};
struct ompi_predefined_datatype_t : lapse::interface::Padded<ompi_datatype_t, 512> {};
struct ompi_predefined_errhandler_t : lapse::interface::Padded<ompi_errhandler_t, 1024> {};
struct ompi_predefined_group_t : lapse::interface::Padded<ompi_group_t, 256> {};
struct ompi_predefined_info_t : lapse::interface::Padded<ompi_info_t, 256> {};
struct ompi_predefined_message_t : lapse::interface::Padded<ompi_message_t, 256> {};
struct ompi_predefined_op_t : lapse::interface::Padded<ompi_op_t, 2048> {};
struct ompi_predefined_request_t : lapse::interface::Padded<ompi_request_t, 256> {};
struct ompi_predefined_win_t : lapse::interface::Padded<ompi_win_t, 512> {};
