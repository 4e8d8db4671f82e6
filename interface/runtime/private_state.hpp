// The parts of a process of which every packed rank has its own copy. They keep their addresses: one
// rank's are in place while the others' are stored away.
#pragma once

#include <cerrno>
#include <cfenv>
#include <cstddef>
#include <exception>
#include <new>
#include <span>
#include <vector>

#include "interface/runtime/executable.hpp"

namespace lapse::interface {

class PrivateState {
 public:
  using Copy = std::vector<std::byte>;  // empty until first stored

  // Takes the present state as the one with which every rank begins.
  explicit PrivateState(const Executable& executable);

  bool has_settings() const { return has_settings_; }
  void store(Copy& copy);
  void load(const Copy& copy);

 private:
  // What can be reached only through functions, at a cost that few programs need to pay.
  struct Settings {
    std::fenv_t floating_point;
    std::terminate_handler terminate;
    std::new_handler out_of_memory;
  };

  void add(std::span<std::byte> region);

  Settings settings_{};
  bool has_settings_;
  std::vector<std::span<std::byte>> regions_;
  std::vector<std::byte*> words_;  // of small regions, for which a call of memcpy costs more than the copy
  int* error_ = &errno;
  std::size_t size_ = 0;
  Copy initial_;
};

}  // namespace lapse::interface
