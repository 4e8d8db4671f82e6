// The program's own image in memory: its writable data, its constructors and its destructors.
#pragma once

#include <link.h>

#include <cstddef>
#include <span>
#include <string_view>
#include <vector>

namespace lapse::interface {

// The names of a loaded module's dynamic symbols, each with a terminator.
std::string_view symbol_names(const dl_phdr_info& module);

// Whether the executable, or a library that is loaded, is linked with this one.
bool some_module_needs(std::string_view soname);

class Executable {
 public:
  Executable();

  // Globals and thread-locals.
  const std::vector<std::span<std::byte>>& writable_data() const { return writable_; }
  bool is_relocated() const { return is_relocated_; }
  bool contains(const void* address) const;
  bool mentions(std::string_view symbol) const {
    return symbol_names_.find(symbol) != std::string_view::npos;
  }

  void construct(int argc, char** argv) const;
  void destruct() const;

 private:
  using Constructor = void (*)(int, char**, char**);
  using Destructor = void (*)();

  std::vector<std::span<std::byte>> writable_;
  std::vector<Constructor> constructors_;
  std::vector<Destructor> destructors_;
  std::span<const std::byte> image_;
  std::string_view symbol_names_;
  bool is_relocated_;
};

}  // namespace lapse::interface
