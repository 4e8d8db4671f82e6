// What the program attaches to communicators, datatypes and windows: attributes and names.
#pragma once

#include <climits>
#include <optional>
#include <string>
#include <vector>

#include "interface/api/types.hpp"
#include "interface/runtime/rank.hpp"

namespace lapse::interface {

// The values are Open MPI's, whose C++ bindings pass them.
enum class Bearer { communicator = 1, datatype = 2, window = 3 };

struct Keyval {
  // The callbacks of all bearers differ only in the type of the handle. As in Open MPI, `Copy` gets the
  // new object too, which the C++ bindings need and C functions ignore.
  using Copy = int(void* old_object, int keyval, void* extra_state, void* in, void* out, int* flag,
                   void* new_object);
  using Delete = int(void* object, int keyval, void* value, void* extra_state);

  Bearer bearer;
  Copy* copy;
  Delete* erase;
  void* extra_state;
  bool freed = false;  // its attributes live on, but it takes no new ones
};

struct Attribute {
  int keyval;
  void* value;
};

// Kept beside the objects, since all ranks share the predefined datatypes.
struct Notes {
  std::optional<std::string> name;
  std::vector<Attribute> attributes;  // the latest last
};

// The program gets pointers to these.
struct WorldAttributes {
  int tag_ub = INT_MAX;
  int host = MPI_PROC_NULL;
  int io = MPI_ANY_SOURCE;
  int wtime_is_global = 0;  // it is, but a program should do the same work as on Open MPI
  int appnum = 0;
  int last_used_code = MPI_ERR_LASTCODE;
  int universe_size = world_size();
};

int create_keyval(const Keyval& keyval);

// For a duplicate, and for an object that is being freed. They run the program's callbacks.
template <class Object>
void copy_attributes(Object& from, Object& to);
template <class Object>
void forget_notes(Object& object);

}  // namespace lapse::interface
