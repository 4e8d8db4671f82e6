// Numbers the places in the program from which it calls. Nothing here uses the heap, which may be in ruins.
#include "interface/runtime/sites.hpp"

#include <link.h>
#include <unwind.h>

#include <algorithm>
#include <climits>
#include <cstring>
#include <string_view>

namespace lapse::interface {
namespace {

using shared::Site;

struct Module {
  std::uintptr_t address;
  std::uintptr_t base = 0;
  const char* path = nullptr;  // empty for the executable
};

[[gnu::noinline]] Module module_at(std::uintptr_t address) {
  Module found{address};
  dl_iterate_phdr(
      [](dl_phdr_info* candidate, std::size_t, void* result) {
        Module& module = *static_cast<Module*>(result);
        for (const auto& header : std::span(candidate->dlpi_phdr, candidate->dlpi_phnum)) {
          if (header.p_type != PT_LOAD ||
              module.address - candidate->dlpi_addr - header.p_vaddr >= header.p_memsz)
            continue;
          module = {module.address, candidate->dlpi_addr, candidate->dlpi_name};
          return 1;
        }
        return 0;
      },
      &found);
  return found;
}

std::string_view text_of(shared::Parcel& parcel) {
  return {reinterpret_cast<char*>(parcel.payload().data()), parcel.bytes};
}

shared::Parcel* describe(shared::Header& segment, std::string_view function, const Module& module) {
  std::array<char, PATH_MAX> executable{};
  std::string_view path = module.path == nullptr ? "" : module.path;
  if (module.path != nullptr && path.empty() &&
      readlink("/proc/self/exe", executable.data(), executable.size() - 1) > 0)
    path = executable.data();

  const shared::SiteRecord record{module.address - module.base};
  shared::Parcel* parcel = segment.allocate(sizeof record + function.size() + path.size() + 2);
  if (parcel == nullptr) return nullptr;
  char* end = static_cast<char*>(mempcpy(parcel->payload().data(), &record, sizeof record));
  for (const std::string_view name : {function, path}) {
    end = std::ranges::copy(name, end).out;
    *end++ = '\0';
  }
  return parcel;
}

[[gnu::noinline]] Site enter_in_table(shared::Header& segment, std::string_view function,
                                      const Module& module) {
  shared::Parcel* parcel = describe(segment, function, module);
  if (parcel == nullptr) return Site::unknown;
  constexpr std::size_t most_tries = 64;
  const std::size_t hash = std::hash<std::string_view>()(text_of(*parcel));
  for (std::size_t tries = 0; tries < most_tries; ++tries) {
    const std::size_t place = 1 + (hash + tries) % (segment.sites.size() - 1);
    shared::Offset present = 0;
    if (segment.sites[place].compare_exchange_strong(present, segment.offset_of(parcel)))
      return static_cast<Site>(place);
    if (text_of(*segment.at<shared::Parcel>(present)) != text_of(*parcel)) continue;
    segment.free(parcel);
    return static_cast<Site>(place);
  }
  segment.free(parcel);
  return Site::unknown;
}

struct Known {
  const void* caller;
  const char* function;
  Site site;
};

// Calls come from one thread at a time.
std::array<Known, 512> known_calls;

[[gnu::noinline]] Site look_further(shared::Header& segment, const char* function, const void* caller,
                                    std::size_t hash) {
  Known* entry = nullptr;
  for (std::size_t tries = 0; tries < 8; ++tries) {
    entry = &known_calls[(hash + tries) % known_calls.size()];
    if (entry->caller == caller && entry->function == function) return entry->site;
    if (entry->caller == nullptr) break;
  }
  // The address returned to may belong to the next line already.
  *entry = {caller, function,
            enter_in_table(segment, function, module_at(reinterpret_cast<std::uintptr_t>(caller) - 1))};
  return entry->site;
}

// A layer over MPI inside the program, such as NX, says here which of its calls the program is making, if
// any. Packed ranks each have their own at this one address.
struct OuterCall {
  const char* function;
  const void* caller;
};
const OuterCall* outer_call = nullptr;

bool is_fortran_bindings(const Module& module) {
  return module.path != nullptr && std::string_view(module.path).ends_with("/libmpi_mpifh.so.40");
}

struct Tracing {
  shared::Header& segment;
  std::span<Site> room;
  bool skipping;
  std::uintptr_t own_base = module_at(reinterpret_cast<std::uintptr_t>(&trace_stack)).base;
};

_Unwind_Reason_Code note_frame(_Unwind_Context* frame, void* state) {
  Tracing& tracing = *static_cast<Tracing*>(state);
  int interrupted = 0;
  const std::uintptr_t address = _Unwind_GetIPInfo(frame, &interrupted);
  if (interrupted != 0) tracing.skipping = false;
  const Module module = module_at(interrupted != 0 ? address : address - 1);
  if (tracing.skipping || module.path == nullptr ||
      (module.base == tracing.own_base || is_fortran_bindings(module)))
    return _URC_NO_REASON;
  tracing.room.front() = enter_in_table(tracing.segment, "", module);
  tracing.room = tracing.room.subspan(1);
  return tracing.room.empty() ? _URC_END_OF_STACK : _URC_NO_REASON;
}

}  // namespace

Site site_of_call(shared::Header& segment, const char* function, const void* caller) {
  if (outer_call != nullptr && outer_call->caller != nullptr) {
    function = outer_call->function;
    caller = outer_call->caller;
  }
  const std::size_t hash = reinterpret_cast<std::uintptr_t>(caller) * 0x9e3779b97f4a7c15 >> 32;
  const Known& first = known_calls[hash % known_calls.size()];
  return first.caller == caller && first.function == function ? first.site
                                                              : look_further(segment, function, caller, hash);
}

extern "C" [[gnu::visibility("default")]] void __lapse_name_calls(const void* call) {
  outer_call = static_cast<const OuterCall*>(call);
}

Site site_of_name(shared::Header& segment, const char* name) {
  constexpr std::size_t longest_name = 200;
  return enter_in_table(segment, {name, strnlen(name, longest_name)}, {});
}

shared::Parcel* describe_place(shared::Header& segment, std::uintptr_t address) {
  return describe(segment, "", module_at(address));
}

void trace_stack(shared::Header& segment, bool after_signal, std::span<Site> frames) {
  Tracing tracing{segment, frames, after_signal};
  _Unwind_Backtrace(note_frame, &tracing);
}

}  // namespace lapse::interface
