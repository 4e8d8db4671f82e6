// Finds the user's program and reads what its executable says about it.
#include "lapse/run/program.hpp"

#include <fcntl.h>
#include <gelf.h>

#include <algorithm>
#include <array>
#include <cstdlib>
#include <filesystem>
#include <map>
#include <memory>
#include <sstream>

#include "lapse/host/descriptor.hpp"
#include "lapse/host/job.hpp"

namespace lapse::run {
namespace {

bool can_run(const std::string& path) {
  std::error_code ignored;
  return std::filesystem::is_regular_file(path, ignored) && access(path.c_str(), X_OK) == 0;
}

struct Section {
  GElf_Shdr header{};
  Elf_Data* data = nullptr;

  int entries() const {
    return data == nullptr || header.sh_entsize == 0 ? 0
                                                     : static_cast<int>(header.sh_size / header.sh_entsize);
  }
};

Section find_section(Elf* elf, GElf_Word type) {
  for (Elf_Scn* section = nullptr; (section = elf_nextscn(elf, section)) != nullptr;) {
    GElf_Shdr header;
    if (gelf_getshdr(section, &header) != nullptr && header.sh_type == type)
      return {header, elf_getdata(section, nullptr)};
  }
  return {};
}

std::string string_in(Elf* elf, const Section& section, std::size_t offset) {
  const char* string = elf_strptr(elf, section.header.sh_link, offset);
  return string == nullptr ? "" : string;
}

void read_segments(Elf* elf, Program& program) {
  GElf_Phdr segment;
  std::uint64_t sealed = 0;
  for (int at = 0; gelf_getphdr(elf, at, &segment) != nullptr; ++at) {
    if (segment.p_type == PT_TLS || (segment.p_type == PT_LOAD && (segment.p_flags & PF_W) != 0)) {
      program.writable_bytes += segment.p_memsz;
    }
    if (segment.p_type == PT_GNU_RELRO) sealed = segment.p_memsz;
    if (segment.p_type == PT_GNU_STACK) program.has_executable_stack = (segment.p_flags & PF_X) != 0;
  }
  program.writable_bytes -= std::min(sealed, program.writable_bytes);
}

void read_dynamic_section(Elf* elf, Program& program) {
  const Section dynamic = find_section(elf, SHT_DYNAMIC);
  GElf_Dyn entry;
  for (int at = 0; at < dynamic.entries() && gelf_getdyn(dynamic.data, at, &entry) != nullptr; ++at) {
    if (entry.d_tag == DT_RPATH) program.has_rpath = true;
    if (entry.d_tag == DT_NEEDED) program.libraries.push_back(string_in(elf, dynamic, entry.d_un.d_val));
    if (entry.d_tag == DT_PREINIT_ARRAY) program.has_preinit = true;
  }
}

std::map<GElf_Versym, std::string> libraries_by_version(Elf* elf) {
  std::map<GElf_Versym, std::string> libraries;
  const Section needs = find_section(elf, SHT_GNU_verneed);
  GElf_Verneed need;
  for (int at = 0; gelf_getverneed(needs.data, at, &need) != nullptr; at += static_cast<int>(need.vn_next)) {
    GElf_Vernaux version;
    for (int next = at + static_cast<int>(need.vn_aux);
         gelf_getvernaux(needs.data, next, &version) != nullptr; next += static_cast<int>(version.vna_next)) {
      libraries[version.vna_other] = string_in(elf, needs, need.vn_file);
      if (static_cast<int>(version.vna_next) <= 0) break;
    }
    if (static_cast<int>(need.vn_next) <= 0) break;
  }
  return libraries;
}

// An object that the linker has copied from a library is defined here, but keeps the library's version.
void read_imports(Elf* elf, Program& program) {
  const Section symbols = find_section(elf, SHT_DYNSYM);
  const Section versions = find_section(elf, SHT_GNU_versym);
  auto libraries = libraries_by_version(elf);
  program.has_symbols = symbols.entries() != 0;
  GElf_Sym symbol;
  for (int at = 1; at < symbols.entries() && gelf_getsym(symbols.data, at, &symbol) != nullptr; ++at) {
    GElf_Versym version = 0;
    gelf_getversym(versions.data, at, &version);
    std::string name = string_in(elf, symbols, symbol.st_name);
    if (symbol.st_shndx == SHN_UNDEF || !libraries[version].empty()) {
      program.imports.push_back({std::move(name), libraries[version]});
    } else {
      program.exports.push_back(std::move(name));
    }
  }
}

}  // namespace

bool names_standard_stream(std::string_view text) {
  return std::ranges::any_of(
      std::array{"/dev/stdin", "/dev/stdout", "/dev/stderr", "/dev/fd/", "/proc/self/fd/"},
      [text](const char* name) { return text.find(name) != std::string_view::npos; });
}

std::string usual_search_path() {
  const char* search = std::getenv("PATH");
  return search == nullptr ? "/usr/bin:/bin" : search;
}

std::string find_program(const std::string& name, const std::string& search, const std::string& directory) {
  const std::filesystem::path base = directory.empty() ? "" : std::filesystem::absolute(directory);
  std::string path = base / name;
  if (name.find('/') == std::string::npos) {
    std::istringstream folders(search);
    for (std::string folder; std::getline(folders, folder, ':');) {
      path = base / (folder.empty() ? "." : folder) / name;
      if (can_run(path)) return path;
    }
    path = base / "." / name;
  }
  if (can_run(path)) return path;
  const std::string where = directory.empty() ? "" : " in " + directory;
  if (name.empty() || access(path.c_str(), F_OK) != 0)
    throw host::RunFailure(127, name + ": no such program" + where);
  throw host::RunFailure(126, name + ": not an executable file");
}

Program inspect_program(const std::string& path) {
  Program program{.path = path};
  const host::Descriptor file(open(program.path.c_str(), O_RDONLY | O_CLOEXEC));
  elf_version(EV_CURRENT);
  const std::unique_ptr<Elf, int (*)(Elf*)> elf(elf_begin(file.number(), ELF_C_READ_MMAP, nullptr), elf_end);
  program.is_elf = elf_kind(elf.get()) == ELF_K_ELF;
  if (!program.is_elf) return program;
  read_segments(elf.get(), program);
  read_dynamic_section(elf.get(), program);
  read_imports(elf.get(), program);
  std::size_t size = 0;
  const char* image = elf_rawfile(elf.get(), &size);
  const auto names = [text = std::string_view(image, size)](const char* word) {
    return text.find(word) != std::string_view::npos;
  };
  program.names_rank_variables = std::ranges::any_of(
      std::array{"OMPI_COMM_WORLD_RANK", "OMPI_COMM_WORLD_LOCAL_", "OMPI_COMM_WORLD_NODE_RANK"}, names);
  program.names_own_streams = names_standard_stream({image, size});
  return program;
}

}  // namespace lapse::run
