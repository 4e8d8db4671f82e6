// The places at which a long computation can be interrupted, so that other ranks get a turn.
#pragma once

#include <llvm/ADT/STLFunctionalExtras.h>
#include <llvm/ADT/SmallPtrSet.h>

#include "lapse/pass/sites.hpp"

namespace llvm {
class Loop;
class LoopInfo;
class ScalarEvolution;
}  // namespace llvm

namespace lapse::pass {

// There is a check for each run of an innermost loop that may be long, and never one inside it. What a check
// reports must never exceed the count at the next call, so no loop around it may be paid for in advance.
struct PausePlan {
  PausePlan(const llvm::LoopInfo& loops, llvm::ScalarEvolution& evolution,
            llvm::function_ref<bool(const llvm::Loop&)> flushes);

  llvm::SmallPtrSet<const llvm::BasicBlock*, 8> at_start;
  // Of the preheader of a loop with only one path, whose whole cost may be known there.
  llvm::SmallPtrSet<const llvm::BasicBlock*, 8> at_end;
  llvm::SmallPtrSet<const llvm::Loop*, 8> around_checks;
};

// What is pending there is `held + constant`. It splits the block.
void insert_check(llvm::Instruction* before, llvm::Value* held, std::uint64_t constant,
                  llvm::GlobalVariable& counter);

}  // namespace lapse::pass
