// The integers by which Fortran names objects. Predefined objects have Open MPI's; others get one on demand.
#pragma once

#include <vector>

#include "interface/mpi/handle.hpp"

namespace lapse::interface {

class FortranNumbers {
 public:
  // A kind of object is told by its null handle.
  int assign(Handle* object, const Handle* kind);
  Handle* find(int number, const Handle* kind) const;
  void release(int number);

 private:
  static constexpr int first = 128;  // above all predefined ones

  struct Slot {
    Handle* object = nullptr;
    const Handle* kind = nullptr;
  };

  std::vector<Slot> slots_;
  std::vector<int> unused_;
};

}  // namespace lapse::interface
