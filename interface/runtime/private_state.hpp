// The parts of a process of which every packed rank has its own copy. They keep their addresses: one
// rank's are in place while the others' are stored away.
#pragma once

#include <cstddef>
#include <span>
#include <string>
#include <vector>

#include "interface/runtime/executable.hpp"

namespace lapse::interface {

class PrivateState {
 public:
  struct Copy {
    std::vector<std::byte> memory;  // empty until first stored
    std::string unfinished_line;
  };

  // Takes the present state as the one with which every rank begins.
  explicit PrivateState(const Executable& executable);

  void store(Copy& copy) const;
  void load(Copy& copy) const;

 private:
  std::vector<std::span<std::byte>> regions_;
  std::size_t size_ = 0;
  Copy initial_;
};

}  // namespace lapse::interface
