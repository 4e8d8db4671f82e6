// What one execution of an instruction adds to the count. The unit is the time of the simplest instruction,
// of which a modern core issues about four in a cycle.
#pragma once

#include <llvm/ADT/StringMap.h>

#include <cstdint>

namespace llvm {
class Instruction;
class TargetTransformInfo;
class Value;
}  // namespace llvm

namespace lapse::pass {

inline constexpr std::uint64_t bytes_per_instruction = 8;

// Stands for fixed + bytes / bytes_per_instruction.
struct Weight {
  std::uint64_t fixed = 0;
  llvm::Value* bytes = nullptr;  // a size known only at run time, if there is one
};

// The user's own weights, by an instruction's name or by "function()".
using CostTable = llvm::StringMap<std::uint64_t>;

// Whether the instruction only informs the compiler.
bool leaves_no_code(const llvm::Instruction& instruction);

class Scales {
 public:
  Scales(const llvm::TargetTransformInfo& processor, const CostTable& table)
      : processor_(processor), table_(table) {}

  Weight weigh(const llvm::Instruction& instruction) const;
  // How long after its operands the instruction's result is there, in the same unit.
  std::uint64_t delay(const llvm::Instruction& instruction) const;

 private:
  const llvm::TargetTransformInfo& processor_;
  const CostTable& table_;
};

}  // namespace lapse::pass
