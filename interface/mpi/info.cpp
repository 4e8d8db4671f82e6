#include "interface/mpi/info.hpp"

#include <algorithm>

#include "interface/api/bodies.hpp"
#include "interface/mpi/error.hpp"
#include "interface/mpi/extras.hpp"

LAPSE_PREDEFINED(info, ompi_mpi_info_null, 0)
LAPSE_PREDEFINED(info, ompi_mpi_info_env, 1)

namespace lapse::interface {
namespace {

void check_length(std::string_view string, std::size_t room, const char* role, int code) {
  if (string.empty() || string.size() >= room) {
    refuse(code, "a ", role, " must have 1 to ", room - 1, " characters, not ", string.size());
  }
}

Info::Item* find(MPI_Info info, std::string_view key) {
  std::vector<Info::Item>& items = Info::of(info).items;
  check_length(key, MPI_MAX_INFO_KEY, "key", MPI_ERR_INFO_KEY);
  const auto found = std::ranges::find(items, key, &Info::Item::key);
  return found == items.end() ? nullptr : &*found;
}

}  // namespace

Info& Info::of(MPI_Info handle) {
  if (!handle || handle == MPI_INFO_NULL) refuse(MPI_ERR_INFO, "the info object is null");
  if (handle != MPI_INFO_ENV) return *static_cast<Info*>(handle);
  Info& environment = extras().environment;
  if (environment.items.empty())
    environment.items = {{"maxprocs", text(world_size())}, {"host", node_name()}};
  return environment;
}

void mpi::info_create(MPI_Info& info) { info = give_to_program(make<Info>()); }

void mpi::info_dup(MPI_Info info, MPI_Info& newinfo) {
  Ref<Info> copy = make<Info>();
  copy->items = Info::of(info).items;
  newinfo = give_to_program(std::move(copy));
}

void mpi::info_free(MPI_Info& info) {
  if (info == MPI_INFO_ENV) refuse(MPI_ERR_INFO, "MPI_INFO_ENV cannot be freed");
  take_from_program(Info::of(info), info, MPI_INFO_NULL);
}

void mpi::info_set(MPI_Info info, std::string_view key, std::string_view value) {
  Info::Item* item = find(info, key);
  check_length(value, MPI_MAX_INFO_VAL, "value", MPI_ERR_INFO_VALUE);
  if (item) {
    item->value = value;
  } else {
    Info::of(info).items.push_back({std::string(key), std::string(value)});
  }
}

void mpi::info_delete(MPI_Info info, std::string_view key) {
  if (!find(info, key)) refuse(MPI_ERR_INFO_NOKEY, "there is no key \"", key, "\"");
  std::erase_if(Info::of(info).items, [&](const Info::Item& item) { return item.key == key; });
}

void mpi::info_get(MPI_Info info, std::string_view key, int valuelen, char* value, int& flag) {
  if (valuelen < 0) refuse(MPI_ERR_ARG, "valuelen is negative (", valuelen, ")");
  const Info::Item* item = find(info, key);
  flag = item != nullptr;
  if (item) copy_string(item->value, value, static_cast<std::size_t>(valuelen) + 1);
}

void mpi::info_get_valuelen(MPI_Info info, std::string_view key, int& valuelen, int& flag) {
  const Info::Item* item = find(info, key);
  flag = item != nullptr;
  if (item) valuelen = static_cast<int>(item->value.size());
}

void mpi::info_get_nkeys(MPI_Info info, int& nkeys) { nkeys = static_cast<int>(Info::of(info).items.size()); }

void mpi::info_get_nthkey(MPI_Info info, int n, char* key) {
  const std::vector<Info::Item>& items = Info::of(info).items;
  if (n < 0 || n >= std::ssize(items)) {
    refuse(n < 0 ? MPI_ERR_ARG : MPI_ERR_INFO_KEY, "there is no key ", n, " among ", items.size());
  }
  copy_string(items[n].key, key, MPI_MAX_INFO_KEY);
}

// A communicator reports only the hints that it uses, and ours use none.
void mpi::comm_set_info(Communicator& /*comm*/, MPI_Info info) { Info::of(info); }

void mpi::comm_get_info(Communicator& /*comm*/, MPI_Info& info_used) { info_create(info_used); }

}  // namespace lapse::interface
