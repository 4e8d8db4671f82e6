// Finds the functions and source lines of places in a program, with libdw.
#include "lapse/source/lines.hpp"

#include <cxxabi.h>
#include <dwarf.h>
#include <elfutils/libdwfl.h>
#include <fmt/format.h>

#include <cstdlib>
#include <filesystem>
#include <utility>

namespace lapse::source {
namespace {

// Separate debugging information is looked for on this machine only.
constexpr Dwfl_Callbacks callbacks{.find_debuginfo = dwfl_build_id_find_debuginfo,
                                   .section_address = dwfl_offline_section_address};

// A file that was compiled by a relative path keeps it.
std::string position(Dwarf_Die& unit, const char* file, Dwarf_Word line) {
  if (file == nullptr || line == 0) return "";
  std::string_view path = file;
  Dwarf_Attribute attribute;
  if (const char* folder = dwarf_formstring(dwarf_attr(&unit, DW_AT_comp_dir, &attribute))) {
    if (const std::string prefix = std::string(folder) + '/'; path.starts_with(prefix))
      path.remove_prefix(prefix.size());
  }
  if (path.starts_with("./")) path.remove_prefix(2);
  return fmt::format("{}:{}", path, line);
}

Dwarf_Word number_in(Dwarf_Die& entry, unsigned name) {
  Dwarf_Attribute attribute;
  Dwarf_Word number = 0;
  dwarf_formudata(dwarf_attr(&entry, name, &attribute), &number);
  return number;
}

// Where the inlined function was called from.
std::string position_of_call(Dwarf_Die& unit, Dwarf_Die& inlined) {
  Dwarf_Files* files = nullptr;
  if (dwarf_getsrcfiles(&unit, &files, nullptr) != 0) return "";
  return position(unit, dwarf_filesrc(files, number_in(inlined, DW_AT_call_file), nullptr, nullptr),
                  number_in(inlined, DW_AT_call_line));
}

// The inlined calls under `parent` that cover the address, innermost first. Says whether anything did.
bool find_inlined(Dwarf_Die& parent, Dwarf_Addr address, std::vector<Dwarf_Die>& calls) {
  Dwarf_Die child;
  for (int status = dwarf_child(&parent, &child); status == 0; status = dwarf_siblingof(&child, &child)) {
    const int tag = dwarf_tag(&child);
    if ((tag == DW_TAG_namespace || tag == DW_TAG_module) && find_inlined(child, address, calls)) return true;
    if (dwarf_haspc(&child, address) != 1) continue;
    find_inlined(child, address, calls);
    if (tag == DW_TAG_inlined_subroutine) calls.push_back(child);
    return true;
  }
  return false;
}

}  // namespace

class Lines::Module {
 public:
  explicit Module(const std::string& path)
      : name_(std::filesystem::path(path).filename()), files_(dwfl_begin(&callbacks), dwfl_end) {
    if (!files_ || path.empty()) return;
    module_ = dwfl_report_elf(files_.get(), name_.c_str(), path.c_str(), -1, 0, true);
    dwfl_report_end(files_.get(), nullptr, nullptr);
  }

  std::vector<Line> at(Dwarf_Addr address) const {
    const char* symbol = module_ == nullptr ? nullptr : dwfl_module_addrname(module_, address);
    Line outermost{.function = symbol == nullptr ? "" : demangled(symbol), .module = name_};
    std::vector<Line> lines;
    // Clang writes no index of addresses, so each unit is asked.
    Dwarf_Addr bias = 0;
    for (Dwarf_Die* unit = nullptr;
         module_ != nullptr && (unit = dwfl_module_nextcu(module_, unit, &bias)) != nullptr;) {
      Dwarf_Line* row =
          dwarf_haspc(unit, address - bias) == 1 ? dwarf_getsrc_die(unit, address - bias) : nullptr;
      int number = 0;
      if (row == nullptr || dwarf_lineno(row, &number) != 0) continue;
      outermost.file = position(*unit, dwarf_linesrc(row, nullptr, nullptr), static_cast<Dwarf_Word>(number));
      std::vector<Dwarf_Die> calls;
      find_inlined(*unit, address - bias, calls);
      for (Dwarf_Die& call : calls) {
        const char* name = dwarf_diename(&call);
        lines.push_back({name == nullptr ? "" : name,
                         std::exchange(outermost.file, position_of_call(*unit, call)), name_});
      }
      break;
    }
    lines.push_back(outermost);
    return lines;
  }

 private:
  std::string name_;
  std::unique_ptr<Dwfl, void (*)(Dwfl*)> files_;
  Dwfl_Module* module_ = nullptr;
};

std::string Line::text() const {
  if (function.empty()) return file.empty() ? module : file;
  return file.empty() ? fmt::format("{} in {}", function, module) : fmt::format("{} at {}", function, file);
}

Lines::Lines() = default;

Lines::~Lines() = default;

std::vector<Line> Lines::at(const Place& place) {
  auto& module = modules_[place.module];
  if (!module) module = std::make_unique<Module>(place.module);
  return module->at(place.address);
}

std::string Lines::describe_call(const Place& place) {
  if (place.call.empty()) return "an MPI call";
  const std::vector<Line> lines = at(place);
  // A call that a system header makes is of less use than the program's call into that header.
  for (const Line& line : lines) {
    if (!line.file.empty() && (!line.file.starts_with("/usr/") || &line == &lines.back()))
      return fmt::format("{} at {}", place.call, line.file);
  }
  const std::string& caller = lines.back().function.empty() ? lines.back().module : lines.back().function;
  return caller.empty() ? place.call : fmt::format("{} from {}", place.call, caller);
}

std::string demangled(const std::string& symbol) {
  const std::unique_ptr<char, void (*)(void*)> name(
      abi::__cxa_demangle(symbol.c_str(), nullptr, nullptr, nullptr), std::free);
  return name && symbol.starts_with("_Z") ? name.get() : symbol;
}

}  // namespace lapse::source
