// A datatype that the program has built from others.
#pragma once

#include <memory>
#include <vector>

#include "interface/datatypes/datatype.hpp"

namespace lapse::interface {

// The call that made a datatype, as MPI_Type_get_contents reports it.
struct Recipe {
  int combiner = MPI_COMBINER_NAMED;
  std::vector<int> integers;
  std::vector<MPI_Aint> addresses;
  std::vector<Ref<const Datatype>> datatypes;
};

// It is built in this order: blocks are added, and then they may be repeated, and the result resized.
class Derived : public Datatype {
 public:
  Derived() : Datatype({}, {}) {}
  Derived(const Derived&) = delete;
  Derived& operator=(const Derived&) = delete;
  ~Derived();

  // Another datatype with the same layout, committed if the original is.
  static Ref<Derived> copy_of(const Datatype& original);

  void add(MPI_Aint displacement, MPI_Aint count, const Datatype& type);
  void repeat(MPI_Aint times, MPI_Aint stride);
  void resize(MPI_Aint lower, MPI_Aint extent);
  void commit() { committed_ = true; }

  std::shared_ptr<const Recipe> recipe;  // none in a part that the program never sees

 private:
  void include_bounds(const Layout& part, MPI_Aint lowest, MPI_Aint highest);
  void pad();

  std::vector<Block> blocks_;  // each holds a reference to its datatype
  bool has_bounds_ = false;
};

// A handle for the program to free, which then takes no attributes from the original.
MPI_Datatype equivalent_of(const Ref<const Datatype>& type);

}  // namespace lapse::interface
