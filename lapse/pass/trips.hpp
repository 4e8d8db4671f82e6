// Works out how often a loop's back edge is taken, without any code inside the loop.
#pragma once

#include <llvm/IR/IRBuilder.h>
#include <llvm/IR/PassManager.h>

#include <optional>

namespace llvm {
class Loop;
class SCEV;
class ScalarEvolution;
}  // namespace llvm

namespace lapse::pass {

// Adds the empty blocks that code in front of loops and on their exits needs. The optimiser's last steps
// remove such blocks, and the code generator's first put them back.
void make_room_around_loops(llvm::Function& function, llvm::FunctionAnalysisManager& analyses);

// The number as a 64-bit expression, if the preheader can compute it cheaply. Otherwise null.
const llvm::SCEV* repeats_known_before(const llvm::Loop& loop, llvm::ScalarEvolution& evolution);

// A variable that moves by the same step on every trip, so that its last value tells the number.
struct Induction {
  llvm::PHINode* variable = nullptr;
  llvm::Value* start = nullptr;
  bool falls = false;
  unsigned step_log2 = 0;

  // Finds one only if each of the loop's exits has a block of its own.
  static std::optional<Induction> find(const llvm::Loop& loop, llvm::ScalarEvolution& evolution);

  // Emits the number, in a block that the loop exits to.
  llvm::Value* repeats(llvm::IRBuilder<>& builder) const;
};

}  // namespace lapse::pass
