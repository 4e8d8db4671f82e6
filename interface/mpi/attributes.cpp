#include "interface/mpi/attributes.hpp"

#include <algorithm>

#include "interface/api/arguments.hpp"
#include "interface/api/bodies.hpp"
#include "interface/datatypes/predefined.hpp"
#include "interface/mpi/extras.hpp"
#include "interface/one_sided/window.hpp"

// A callback may call MPI, and so change any of the tables: no reference into them is held across one.
namespace lapse::interface {
namespace {

constexpr int first_keyval = MPI_WIN_MODEL + 1;

template <class Object>
constexpr Bearer bearer_of = std::same_as<Object, Communicator> ? Bearer::communicator : Bearer::datatype;
template <>
constexpr Bearer bearer_of<Window> = Bearer::window;

Keyval& keyval_of(Bearer bearer, int number) {
  std::vector<Keyval>& keyvals = extras().keyvals;
  if (number < first_keyval || number - first_keyval >= std::ssize(keyvals) ||
      keyvals[number - first_keyval].bearer != bearer) {
    refuse(MPI_ERR_KEYVAL, number, " is not a key that the program created for this kind of object");
  }
  return keyvals[number - first_keyval];
}

Notes* find_notes(const Handle& object) {
  if (!mpi_state()->has_extras()) return nullptr;
  const auto found = extras().notes.find(&object);
  return found == extras().notes.end() ? nullptr : &found->second;
}

std::optional<void*> value_of(const Handle& object, int keyval) {
  const Notes* notes = find_notes(object);
  if (!notes) return std::nullopt;
  const auto found = std::ranges::find(notes->attributes, keyval, &Attribute::keyval);
  return found == notes->attributes.end() ? std::nullopt : std::optional(found->value);
}

// Returns whether there was such an attribute.
template <class Object>
bool erase(Object& object, int number) {
  const Keyval keyval = keyval_of(bearer_of<Object>, number);
  const std::optional<void*> value = value_of(object, number);
  if (!value) return false;
  const int code = keyval.erase(object.handle(), number, *value, keyval.extra_state);
  if (code != MPI_SUCCESS) refuse(code, "the delete callback of key ", number, " failed");
  std::erase_if(extras().notes[&object].attributes, [&](const Attribute& a) { return a.keyval == number; });
  return true;
}

template <class Object>
void erase_existing(Object& object, int number) {
  if (!erase(object, number)) refuse(MPI_ERR_OTHER, "there is no attribute with key ", number);
}

template <class Object>
void set(Object& object, int number, void* value) {
  if (!erase(object, number) && keyval_of(bearer_of<Object>, number).freed) {
    refuse(MPI_ERR_KEYVAL, "key ", number, " was freed");
  }
  extras().notes[&object].attributes.push_back({number, value});
}

template <class Object>
void look_up(Object& object, int number, void*& value, int& flag) {
  keyval_of(bearer_of<Object>, number);
  const std::optional<void*> found = value_of(object, number);
  flag = found.has_value();
  if (found) value = *found;
}

template <class To, class From>
To* callback_as(From* function) {
  return reinterpret_cast<To*>(reinterpret_cast<void (*)()>(checked_pointer(function, "a callback")));
}

template <class Copy, class Delete>
int create(Bearer bearer, Copy* copy, Delete* erase, void* extra_state) {
  return create_keyval(
      {bearer, callback_as<Keyval::Copy>(copy), callback_as<Keyval::Delete>(erase), extra_state});
}

void free_keyval(Bearer bearer, int& number) {
  keyval_of(bearer, number).freed = true;
  number = MPI_KEYVAL_INVALID;
}

int* world_attribute(int number) {
  WorldAttributes& values = extras().world_attributes;
  switch (number) {
    case MPI_TAG_UB:
      return &values.tag_ub;
    case MPI_HOST:
      return &values.host;
    case MPI_IO:
      return &values.io;
    case MPI_WTIME_IS_GLOBAL:
      return &values.wtime_is_global;
    case MPI_APPNUM:
      if (const char* part = std::getenv("OMPI_MCA_orte_app_num")) values.appnum = std::atoi(part);
      return &values.appnum;
    case MPI_LASTUSEDCODE:
      return &values.last_used_code;
    case MPI_UNIVERSE_SIZE:
      return &values.universe_size;
    default:
      return nullptr;
  }
}

std::optional<void*> window_attribute(Window& window, int number) {
  switch (number) {
    case MPI_WIN_BASE:
      return window.memory.own().base;
    case MPI_WIN_SIZE:
      return &window.memory.own().size;
    case MPI_WIN_DISP_UNIT:
      return &window.memory.own().unit;
    case MPI_WIN_CREATE_FLAVOR:
      return &window.memory.flavor();
    case MPI_WIN_MODEL:
      return &window.model;
    default:
      return std::nullopt;
  }
}

int read_name(const Handle& object, std::string_view otherwise, char* name) {
  const Notes* notes = find_notes(object);
  return copy_string(notes && notes->name ? *notes->name : otherwise, name, MPI_MAX_OBJECT_NAME);
}

}  // namespace

int create_keyval(const Keyval& keyval) {
  extras().keyvals.push_back(keyval);
  return first_keyval + static_cast<int>(extras().keyvals.size()) - 1;
}

template <class Object>
void copy_attributes(Object& from, Object& to) {
  const Notes* notes = find_notes(from);
  if (!notes) return;
  for (const auto& [number, value] : std::vector(notes->attributes)) {
    const Keyval keyval = keyval_of(bearer_of<Object>, number);
    void* copy = nullptr;
    int wanted = 0;
    const int code =
        keyval.copy(from.handle(), number, keyval.extra_state, value, &copy, &wanted, to.handle());
    if (code != MPI_SUCCESS) {
      extras().notes.erase(&to);
      refuse(code, "the copy callback of key ", number, " failed");
    }
    if (wanted) extras().notes[&to].attributes.push_back({number, copy});
  }
}

template <class Object>
void forget_notes(Object& object) {
  while (const Notes* notes = find_notes(object)) {
    if (notes->attributes.empty()) {
      extras().notes.erase(&object);
    } else {
      erase(object, notes->attributes.back().keyval);
    }
  }
}

template void copy_attributes(Communicator&, Communicator&);
template void copy_attributes(const Datatype&, const Datatype&);
template void forget_notes(Communicator&);
template void forget_notes(const Datatype&);
template void forget_notes(Window&);

void mpi::comm_create_keyval(MPI_Comm_copy_attr_function* copy, MPI_Comm_delete_attr_function* erase,
                             int& keyval, void* extra_state) {
  keyval = create(Bearer::communicator, copy, erase, extra_state);
}

void mpi::comm_free_keyval(int& keyval) { free_keyval(Bearer::communicator, keyval); }

void mpi::comm_set_attr(Communicator& comm, int keyval, void* value) { set(comm, keyval, value); }

void mpi::comm_get_attr(Communicator& comm, int keyval, void*& value, int& flag) {
  int* predefined = world_attribute(keyval);
  if (!predefined) return look_up(comm, keyval, value, flag);
  flag = keyval == MPI_LASTUSEDCODE ? comm.handle() == MPI_COMM_WORLD : comm.has_world_attributes;
  if (flag) value = predefined;
}

void mpi::comm_delete_attr(Communicator& comm, int keyval) { erase_existing(comm, keyval); }

void mpi::type_create_keyval(MPI_Type_copy_attr_function* copy, MPI_Type_delete_attr_function* erase,
                             int& keyval, void* extra_state) {
  keyval = create(Bearer::datatype, copy, erase, extra_state);
}

void mpi::type_free_keyval(int& keyval) { free_keyval(Bearer::datatype, keyval); }

void mpi::type_set_attr(const Datatype& type, int keyval, void* value) { set(type, keyval, value); }

void mpi::type_get_attr(const Datatype& type, int keyval, void*& value, int& flag) {
  look_up(type, keyval, value, flag);
}

void mpi::type_delete_attr(const Datatype& type, int keyval) { erase_existing(type, keyval); }

void mpi::win_create_keyval(MPI_Win_copy_attr_function* copy, MPI_Win_delete_attr_function* erase,
                            int& keyval, void* extra_state) {
  keyval = create(Bearer::window, copy, erase, extra_state);
}

void mpi::win_free_keyval(int& keyval) { free_keyval(Bearer::window, keyval); }

void mpi::win_set_attr(Window& win, int keyval, void* value) { set(win, keyval, value); }

void mpi::win_get_attr(Window& win, int keyval, void*& value, int& flag) {
  const std::optional<void*> predefined = window_attribute(win, keyval);
  if (!predefined) return look_up(win, keyval, value, flag);
  flag = 1;
  value = *predefined;
}

void mpi::win_delete_attr(Window& win, int keyval) { erase_existing(win, keyval); }

void mpi::keyval_create(MPI_Copy_function* copy, MPI_Delete_function* erase, int& keyval, void* extra_state) {
  comm_create_keyval(copy, erase, keyval, extra_state);
}

void mpi::keyval_free(int& keyval) { comm_free_keyval(keyval); }

void mpi::attr_put(Communicator& comm, int keyval, void* value) { comm_set_attr(comm, keyval, value); }

void mpi::attr_get(Communicator& comm, int keyval, void*& value, int& flag) {
  comm_get_attr(comm, keyval, value, flag);
}

void mpi::attr_delete(Communicator& comm, int keyval) { comm_delete_attr(comm, keyval); }

void mpi::comm_set_name(Communicator& comm, std::string_view name) { extras().notes[&comm].name = name; }

void mpi::comm_get_name(Communicator& comm, char* name, int& length) {
  const char* predefined = comm.handle() == MPI_COMM_WORLD ? "MPI_COMM_WORLD" : "MPI_COMM_SELF";
  length = read_name(comm, comm.predefined() ? predefined : "", name);
}

void mpi::win_set_name(Window& win, std::string_view name) { extras().notes[&win].name = name; }

void mpi::win_get_name(Window& win, char* name, int& length) { length = read_name(win, "", name); }

void mpi::type_set_name(const Datatype& type, std::string_view name) { extras().notes[&type].name = name; }

void mpi::type_get_name(const Datatype& type, char* name, int& length) {
  length = read_name(type, type.predefined() ? predefined_datatypes()[type.number].name : "", name);
}

}  // namespace lapse::interface
