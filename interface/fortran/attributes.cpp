// Attributes from Fortran. Its values are integers and C's are pointers: C sees a pointer to an integer that
// Fortran set, and Fortran sees the address that C set. `Value` is int in MPI 1's functions, else MPI_Aint.
#include "interface/fortran/bodies.hpp"
#include "interface/fortran/state.hpp"

namespace lapse::interface::fortran {
namespace {

void* new_cell(MPI_Aint value, int keyval) {
  auto cell = std::make_unique<Cell>(Cell{value, keyval});
  void* address = cell.get();
  state().cells.emplace(address, std::move(cell));
  return address;
}

// Under another key, the pointer is one that C has read and set again.
const Cell* cell_at(const void* pointer, int keyval) {
  const auto found = state().cells.find(pointer);
  return found != state().cells.end() && found->second->keyval == keyval ? found->second.get() : nullptr;
}

MPI_Aint integer_from(const void* pointer, int keyval) {
  if (keyval == MPI_WIN_SIZE) return *static_cast<const MPI_Aint*>(pointer);
  if (keyval <= MPI_WIN_MODEL && keyval != MPI_WIN_BASE) return *static_cast<const int*>(pointer);
  const Cell* cell = cell_at(pointer, keyval);
  return cell ? cell->value : reinterpret_cast<MPI_Aint>(pointer);
}

template <class Value>
struct Callbacks {
  Procedure* copy;
  Procedure* erase;
  Value extra_state;
};

template <class H, class Value>
int copy_attribute(H object, int keyval, void* extra_state, void* in, void* out, int* flag) {
  auto& callbacks = *static_cast<Callbacks<Value>*>(extra_state);
  int handle = to_fortran(object);
  auto old_value = static_cast<Value>(integer_from(in, keyval));
  Value new_value = 0;
  const int code =
      code_from(callbacks.copy, &handle, &keyval, &callbacks.extra_state, &old_value, &new_value, flag);
  if (code == MPI_SUCCESS && *flag) *static_cast<void**>(out) = new_cell(new_value, keyval);
  return code;
}

template <class H, class Value>
int delete_attribute(H object, int keyval, void* pointer, void* extra_state) {
  auto& callbacks = *static_cast<Callbacks<Value>*>(extra_state);
  int handle = to_fortran(object);
  auto value = static_cast<Value>(integer_from(pointer, keyval));
  const int code = code_from(callbacks.erase, &handle, &keyval, &value, &callbacks.extra_state);
  if (code == MPI_SUCCESS && cell_at(pointer, keyval)) state().cells.erase(pointer);
  return code;
}

template <class H, class Value, class Create>
int create(Create c_function, Procedure* copy, Procedure* erase, int& keyval, Value extra_state) {
  return c_function(copy_attribute<H, Value>, delete_attribute<H, Value>, &keyval,
                    state().keep(Callbacks<Value>{copy, erase, extra_state}));
}

// Under a key that C created, the cell stays to the end, since C's copy callback may have passed it on.
template <class H>
int set(int (*c_function)(H, int, void*), int object, int keyval, MPI_Aint value) {
  void* cell = new_cell(value, keyval);
  const int code = c_function(to_c<H>(object), keyval, cell);
  if (code != MPI_SUCCESS) state().cells.erase(cell);
  return code;
}

template <class H, class Value>
int get(int (*c_function)(H, int, void*, int*), int object, int keyval, Value& value, int& flag) {
  void* pointer = nullptr;
  const int code = c_function(to_c<H>(object), keyval, static_cast<void*>(&pointer), &flag);
  if (code == MPI_SUCCESS && flag) value = static_cast<Value>(integer_from(pointer, keyval));
  return code;
}

}  // namespace

int body::keyval_create(Procedure* copy, Procedure* erase, int& keyval, const int& extra_state) {
  return create<MPI_Comm>(PMPI_Keyval_create, copy, erase, keyval, extra_state);
}

int body::comm_create_keyval(Procedure* copy, Procedure* erase, int& keyval, const MPI_Aint& extra_state) {
  return create<MPI_Comm>(PMPI_Comm_create_keyval, copy, erase, keyval, extra_state);
}

int body::type_create_keyval(Procedure* copy, Procedure* erase, int& keyval, const MPI_Aint& extra_state) {
  return create<MPI_Datatype>(PMPI_Type_create_keyval, copy, erase, keyval, extra_state);
}

int body::win_create_keyval(Procedure* copy, Procedure* erase, int& keyval, const MPI_Aint& extra_state) {
  return create<MPI_Win>(PMPI_Win_create_keyval, copy, erase, keyval, extra_state);
}

int body::attr_put(const int& comm, const int& keyval, const int& value) {
  return set(PMPI_Attr_put, comm, keyval, value);
}

int body::comm_set_attr(const int& comm, const int& keyval, const MPI_Aint& value) {
  return set(PMPI_Comm_set_attr, comm, keyval, value);
}

int body::type_set_attr(const int& type, const int& keyval, const MPI_Aint& value) {
  return set(PMPI_Type_set_attr, type, keyval, value);
}

int body::win_set_attr(const int& win, const int& keyval, const MPI_Aint& value) {
  return set(PMPI_Win_set_attr, win, keyval, value);
}

int body::attr_get(const int& comm, const int& keyval, int& value, int& flag) {
  return get(PMPI_Attr_get, comm, keyval, value, flag);
}

int body::comm_get_attr(const int& comm, const int& keyval, MPI_Aint& value, int& flag) {
  return get(PMPI_Comm_get_attr, comm, keyval, value, flag);
}

int body::type_get_attr(const int& type, const int& keyval, MPI_Aint& value, int& flag) {
  return get(PMPI_Type_get_attr, type, keyval, value, flag);
}

int body::win_get_attr(const int& win, const int& keyval, MPI_Aint& value, int& flag) {
  return get(PMPI_Win_get_attr, win, keyval, value, flag);
}

}  // namespace lapse::interface::fortran
