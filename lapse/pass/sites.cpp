// Collects what a function's blocks cost and where the counter must be up to date.
#include "lapse/pass/sites.hpp"

#include <llvm/Analysis/LoopInfo.h>
#include <llvm/IR/IntrinsicInst.h>
#include <llvm/Transforms/Utils/BasicBlockUtils.h>

#include "lapse/pass/stalls.hpp"
#include "lapse/pass/versions.hpp"

namespace lapse::pass {
namespace {

using namespace llvm;

// The call after which the block does no more work, if it may become a jump.
const CallInst* closing_tail_call(const BasicBlock& block) {
  for (const Instruction& instruction : drop_begin(reverse(block))) {
    if (leaves_no_code(instruction) || isa<TruncInst>(instruction)) continue;
    const auto* call = dyn_cast<CallInst>(&instruction);
    return call != nullptr && call->isTailCall() ? call : nullptr;
  }
  return nullptr;
}

bool only_returns(const BasicBlock& block) {
  return all_of(block, [](const Instruction& instruction) {
    return isa<PHINode, ReturnInst>(instruction) || instruction.isDebugOrPseudoInst() ||
           instruction.isLifetimeStartOrEnd();
  });
}

// A function that is known to return, or never to synchronise, calls only others of its kind, and neither
// MPI's functions nor the clocks nor longjmp are among them. It may add to the counter, but additions
// commute.
bool may_observe(const CallBase& call, bool program_uses_counter) {
  if (isa<InvokeInst>(call)) return true;
  if (call.isInlineAsm()) return false;
  if (program_uses_counter && !isa<IntrinsicInst>(call)) return true;
  const bool is_quiet =
      call.hasFnAttr(Attribute::WillReturn) || (call.hasFnAttr(Attribute::NoSync) && !call.doesNotReturn());
  return !is_quiet || !call.doesNotThrow() || call.hasFnAttr(Attribute::ReturnsTwice);
}

bool needs_flush(const Instruction& instruction, const GlobalVariable& counter, bool program_uses_counter) {
  if (const auto* call = dyn_cast<CallBase>(&instruction)) return may_observe(*call, program_uses_counter);
  if (const Value* address = getLoadStorePointerOperand(&instruction))
    return without_lookup(address) == &counter;
  return isa<ReturnInst, ResumeInst>(instruction);
}

}  // namespace

bool BlockCosts::flushes() const {
  return any_of(sites, [](const Site& site) { return site.flushes; });
}

std::uint64_t BlockCosts::until_flush() const {
  std::uint64_t cost = 0;
  for (const Site& site : sites) {
    cost += site.cost;
    if (site.flushes) return cost;
  }
  return cost + rest;
}

void separate_tail_calls(Function& function) {
  for (BasicBlock& block : function) {
    const auto* branch = dyn_cast<BranchInst>(block.getTerminator());
    if (branch == nullptr || branch->isConditional() || closing_tail_call(block) == nullptr) continue;
    BasicBlock* next = branch->getSuccessor(0);
    if (only_returns(*next))
      FoldReturnIntoUncondBranch(cast<ReturnInst>(next->getTerminator()), next, &block);
  }
}

FunctionCosts collect_costs(Function& function, LoopInfo& loops, const Scales& scales,
                            const GlobalVariable& counter, bool program_uses_counter) {
  FunctionCosts costs;
  for (BasicBlock& block : function) {
    BlockCosts& found = costs[&block];
    if (loops.isLoopHeader(&block)) found.rest = stall_per_trip(*loops.getLoopFor(&block), loops, scales);
    const CallInst* tail_call = isa<ReturnInst>(block.getTerminator()) ? closing_tail_call(block) : nullptr;
    bool past_tail_call = false;
    for (Instruction& instruction : block) {
      const Weight weight = scales.weigh(instruction);
      if (past_tail_call) {  // nothing may come between it and the return, so that is paid in advance
        found.sites.back().cost += weight.fixed;
        continue;
      }
      past_tail_call = &instruction == tail_call;
      found.rest += weight.fixed;
      const bool flushes = past_tail_call || needs_flush(instruction, counter, program_uses_counter);
      if (flushes || weight.bytes != nullptr) {
        found.sites.push_back({&instruction, std::exchange(found.rest, 0), weight.bytes, flushes});
      }
    }
  }
  return costs;
}

}  // namespace lapse::pass
