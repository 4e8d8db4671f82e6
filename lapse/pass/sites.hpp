// Collects, before any counting code exists, what a function's blocks cost and where the counter must
// be up to date.
#pragma once

#include <llvm/ADT/MapVector.h>

#include <cstdint>
#include <vector>

#include "lapse/pass/weight.hpp"

namespace llvm {
class BasicBlock;
class Function;
class GlobalVariable;
class Instruction;
class LoopInfo;
class Value;
}  // namespace llvm

namespace lapse::pass {

// An instruction that needs counting code in front of it.
struct Site {
  llvm::Instruction* instruction = nullptr;
  std::uint64_t cost = 0;        // fixed weights since the block's previous site, its own included
  llvm::Value* bytes = nullptr;  // as in Weight
  bool flushes = false;          // someone may look at the counter, or control may never come back
};

struct BlockCosts {
  std::vector<Site> sites;
  std::uint64_t rest = 0;  // fixed weights after the last site

  bool flushes() const;
  std::uint64_t until_flush() const;  // fixed weights up to the first flush, or else to the end
};

using FunctionCosts = llvm::MapVector<llvm::BasicBlock*, BlockCosts>;

// Gives each tail call a return of its own, as the code generator would. It could no longer do so once
// a shared return had counting code before it, and deep tail recursion would overflow the stack.
void separate_tail_calls(llvm::Function& function);

// `program_uses_counter` says that the module's own code may read or write `counter`.
FunctionCosts collect_costs(llvm::Function& function, llvm::LoopInfo& loops, const Scales& scales,
                            const llvm::GlobalVariable& counter, bool program_uses_counter);

}  // namespace lapse::pass
