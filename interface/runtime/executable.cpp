// The program's own image in memory.
#include "interface/runtime/executable.hpp"

#include <unistd.h>

#include <algorithm>
#include <array>
#include <cstdint>

namespace lapse::interface {
namespace {

using DynamicTable = std::array<ElfW(Addr), DT_NUM>;

dl_phdr_info main_program() {
  dl_phdr_info program{};
  dl_iterate_phdr(
      [](dl_phdr_info* first, std::size_t, void* result) {
        *static_cast<dl_phdr_info*>(result) = *first;
        return 1;
      },
      &program);
  return program;
}

std::span<const ElfW(Dyn)> dynamic_entries(const dl_phdr_info& module) {
  for (const auto& header : std::span(module.dlpi_phdr, module.dlpi_phnum)) {
    if (header.p_type != PT_DYNAMIC) continue;
    const auto* first = reinterpret_cast<const ElfW(Dyn)*>(module.dlpi_addr + header.p_vaddr);
    const auto* end = first;
    while (end->d_tag != DT_NULL) ++end;
    return {first, end};
  }
  return {};
}

std::span<std::byte> between(ElfW(Addr) start, ElfW(Addr) end) {
  return {reinterpret_cast<std::byte*>(start), end - start};
}

template <class Function>
void add_one(std::vector<Function>& functions, ElfW(Addr) base, ElfW(Addr) place) {
  if (place != 0) functions.push_back(reinterpret_cast<Function>(base + place));
}

template <class Function>
void add_array(std::vector<Function>& functions, ElfW(Addr) base, ElfW(Addr) place, std::size_t bytes) {
  const auto* first = reinterpret_cast<const Function*>(base + place);
  const std::size_t count = bytes / sizeof(Function);
  functions.insert(functions.end(), first, first + count);
}

}  // namespace

std::string_view symbol_names(const dl_phdr_info& module) {
  ElfW(Addr) names = 0;
  std::size_t size = 0;
  for (const auto& entry : dynamic_entries(module)) {
    if (entry.d_tag == DT_STRTAB) names = entry.d_un.d_ptr;
    if (entry.d_tag == DT_STRSZ) size = entry.d_un.d_val;
  }
  // The loader relocates the entry in place on most architectures, and only where it can write.
  return {reinterpret_cast<const char*>(names < module.dlpi_addr ? module.dlpi_addr + names : names), size};
}

bool some_module_needs(std::string_view soname) {
  const auto needs = [](dl_phdr_info* module, std::size_t, void* wanted) {
    const std::string_view names = symbol_names(*module);
    return static_cast<int>(std::ranges::any_of(dynamic_entries(*module), [&](const ElfW(Dyn) & entry) {
      return entry.d_tag == DT_NEEDED && &names[entry.d_un.d_val] == *static_cast<std::string_view*>(wanted);
    }));
  };
  return dl_iterate_phdr(needs, &soname) != 0;
}

Executable::Executable() {
  const dl_phdr_info program = main_program();
  const std::span headers(program.dlpi_phdr, program.dlpi_phnum);
  const ElfW(Addr) base = program.dlpi_addr;
  is_relocated_ = base != 0;

  DynamicTable dynamic{};
  ElfW(Addr) sealed_end = 0;  // what lies before is read-only once relocated
  for (const auto& header : headers) {
    if (header.p_type == PT_GNU_RELRO) sealed_end = base + header.p_vaddr + header.p_memsz;
    if (header.p_type == PT_TLS)
      writable_.emplace_back(static_cast<std::byte*>(program.dlpi_tls_data), header.p_memsz);
  }
  for (const auto& entry : dynamic_entries(program)) {
    if (entry.d_tag < DT_NUM) dynamic[entry.d_tag] = entry.d_un.d_ptr;
  }

  ElfW(Addr) lowest = UINTPTR_MAX;
  ElfW(Addr) highest = 0;
  for (const auto& header : headers) {
    if (header.p_type != PT_LOAD) continue;
    const ElfW(Addr) start = base + header.p_vaddr;
    const ElfW(Addr) end = start + header.p_memsz;
    lowest = std::min(lowest, start);
    highest = std::max(highest, end);
    if ((header.p_flags & PF_W) != 0 && end > sealed_end)
      writable_.push_back(between(std::max(start, sealed_end), end));
  }
  image_ = between(lowest, highest);
  symbol_names_ = symbol_names(program);

  add_one(constructors_, base, dynamic[DT_INIT]);
  add_array(constructors_, base, dynamic[DT_INIT_ARRAY], dynamic[DT_INIT_ARRAYSZ]);
  add_one(destructors_, base, dynamic[DT_FINI]);
  add_array(destructors_, base, dynamic[DT_FINI_ARRAY], dynamic[DT_FINI_ARRAYSZ]);
  std::ranges::reverse(destructors_);
}

bool Executable::contains(const void* address) const {
  return address >= image_.data() && address < image_.data() + image_.size();
}

void Executable::construct(int argc, char** argv) const {
  for (const Constructor constructor : constructors_) constructor(argc, argv, environ);
}

void Executable::destruct() const {
  for (const Destructor destructor : destructors_) destructor();
}

}  // namespace lapse::interface
