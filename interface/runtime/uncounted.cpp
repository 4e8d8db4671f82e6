// Finds out how much of a counted program's time goes to libraries that were not counted.
#include "interface/runtime/uncounted.hpp"

#include <link.h>

#include <algorithm>
#include <string_view>
#include <utility>

#include "interface/runtime/executable.hpp"
#include "interface/runtime/sites.hpp"

namespace lapse::interface {
namespace {

struct Library {
  std::uintptr_t start;
  std::uintptr_t end;
  std::uint64_t samples;
  shared::Site name;
};

struct Watch {
  shared::Header* segment;
  std::array<Library, 128> libraries;
  std::size_t count;
  std::uint64_t most_samples;
} watch;

// Every program has these. The pass charges the dearest of their functions by the call.
bool is_runtime(std::string_view name) {
  return name.empty() ||
         std::ranges::any_of(std::array{"ld-", "linux-vdso", "libc.", "libm.", "libstdc++.", "libgcc_s.",
                                        "libomp.", "libmpi.", "libmpi_", "libfold."},
                             [name](const char* start) { return name.starts_with(start); });
}

int look_at(dl_phdr_info* module, std::size_t /*size*/, void* /*unused*/) {
  const std::string_view path = module->dlpi_name;
  const std::string_view name = path.substr(path.rfind('/') + 1);
  if (is_runtime(name) || watch.count == watch.libraries.size()) return 0;
  if (symbol_names(*module).find("__lapse_count") != std::string_view::npos) return 0;
  Library library{.start = module->dlpi_addr};
  for (const auto& header : std::span(module->dlpi_phdr, module->dlpi_phnum)) {
    if (header.p_type == PT_LOAD) library.end = module->dlpi_addr + header.p_vaddr + header.p_memsz;
  }
  library.name = site_of_name(*watch.segment, module->dlpi_name + (path.size() - name.size()));
  watch.libraries[watch.count++] = library;
  return 0;
}

}  // namespace

bool watch_uncounted_libraries(shared::Header& segment) {
  if (std::exchange(watch.segment, &segment) == nullptr) dl_iterate_phdr(look_at, nullptr);
  return watch.count != 0;
}

void note_whether_counted(std::uintptr_t address) {
  if (watch.count == 0) return;
  ++watch.segment->computing_samples;
  for (Library& library : std::span(watch.libraries).first(watch.count)) {
    if (address < library.start || address >= library.end) continue;
    ++watch.segment->uncounted_samples;
    if (++library.samples <= watch.most_samples) return;
    watch.most_samples = library.samples;
    watch.segment->uncounted_library = library.name;
  }
}

}  // namespace lapse::interface
