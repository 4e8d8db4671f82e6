// What the Fortran bindings know about one rank.
#pragma once

#include <memory>
#include <unordered_map>
#include <utility>

#include "interface/fortran/arguments.hpp"

namespace lapse::interface::fortran {

// The value of an attribute that Fortran set. C gets a pointer to it, which it may read as an int too.
struct Cell {
  MPI_Aint value;
  int keyval;
};

struct State {
  std::unordered_map<const void*, std::unique_ptr<Cell>> cells;  // by their addresses
  std::vector<std::shared_ptr<void>> callbacks;                  // of keys and data representations
  // By the request's number. Numbers are used again, so an entry can stay until it is replaced.
  std::unordered_map<int, std::array<Handles<MPI_Datatype>, 2>> datatypes_of_requests;

  // Returns C's extra state for these callbacks.
  template <class Callbacks>
  void* keep(const Callbacks& more) {
    return callbacks.emplace_back(std::make_shared<Callbacks>(more)).get();
  }
};

inline State& state() {
  std::shared_ptr<void>& kept = *lapse_fortran_state();
  if (!kept) kept = std::make_shared<State>();
  return *static_cast<State*>(kept.get());
}

// A nonblocking collective may read its arrays until it completes.
inline void keep_for_request(int request, Handles<MPI_Datatype>& sent, Handles<MPI_Datatype>& received) {
  state().datatypes_of_requests[request] = {std::move(sent), std::move(received)};
}

// Fortran passes everything by reference, so a procedure's type follows from the arguments.
template <class... Arguments>
void call_back(Procedure* procedure, Arguments*... arguments) {
  reinterpret_cast<void (*)(Arguments*...)>(procedure)(arguments...);
}

// The same for one whose last argument is an error code.
template <class... Arguments>
int code_from(Procedure* procedure, Arguments*... arguments) {
  int code = MPI_SUCCESS;
  call_back(procedure, arguments..., &code);
  return code;
}

}  // namespace lapse::interface::fortran
