// What one execution of an instruction adds to the count.
#pragma once

#include <cstdint>

namespace llvm {
class Instruction;
class Value;
}  // namespace llvm

namespace lapse::pass {

inline constexpr std::uint64_t bytes_per_instruction = 8;

// Stands for fixed + bytes / bytes_per_instruction.
struct Weight {
  std::uint64_t fixed = 0;
  llvm::Value* bytes = nullptr;  // a size known only at run time, if there is one

  bool is_free() const { return fixed == 0 && bytes == nullptr; }
};

Weight weigh(const llvm::Instruction& instruction);

}  // namespace lapse::pass
