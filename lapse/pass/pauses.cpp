// The places at which a long computation can be interrupted.
#include "lapse/pass/pauses.hpp"

#include <llvm/Analysis/LoopInfo.h>
#include <llvm/Analysis/ScalarEvolution.h>
#include <llvm/IR/IRBuilder.h>
#include <llvm/IR/MDBuilder.h>
#include <llvm/IR/Module.h>
#include <llvm/Transforms/Utils/BasicBlockUtils.h>

#include "lapse/pass/counter.hpp"

namespace lapse::pass {
namespace {

using namespace llvm;

constexpr unsigned fewest_trips = 32;

bool may_be_long(const Loop& loop, ScalarEvolution& evolution) {
  const unsigned trips = evolution.getSmallConstantMaxTripCount(&loop);
  return trips == 0 || trips >= fewest_trips;
}

}  // namespace

PausePlan::PausePlan(const LoopInfo& loops, ScalarEvolution& evolution,
                     function_ref<bool(const Loop&)> flushes) {
  SmallPtrSet<const Loop*, 8> hold_long_loops;
  const auto outer_first = loops.getLoopsInPreorder();
  for (const Loop* loop : reverse(outer_first)) {
    if (hold_long_loops.contains(loop) || !may_be_long(*loop, evolution)) continue;
    const Loop* parent = loop->getParentLoop();
    for (const Loop* outer = parent; outer != nullptr; outer = outer->getParentLoop())
      hold_long_loops.insert(outer);
    if (flushes(*loop)) continue;
    // The versions of a vectorised loop share their parent's check.
    if (parent != nullptr && !flushes(*parent)) {
      at_start.insert(parent->getHeader());
    } else if (const BasicBlock* preheader = loop->getLoopPreheader()) {
      (loop->getNumBlocks() == 1 ? at_end : at_start).insert(preheader);
    }
    for (const Loop* outer = parent; outer != nullptr; outer = outer->getParentLoop())
      around_checks.insert(outer);
  }
}

void insert_check(Instruction* before, Value* held, std::uint64_t constant, GlobalVariable& counter) {
  IRBuilder<> builder(before);
  FunctionCallee pause =
      counter.getParent()->getOrInsertFunction(pause_name, builder.getVoidTy(), builder.getInt64Ty());
  auto* declared = dyn_cast<Function>(pause.getCallee());
  if (declared == nullptr || !declared->isDeclaration()) return;
  declared->setLinkage(GlobalValue::ExternalWeakLinkage);
  declared->setDoesNotThrow();
  declared->addFnAttr(Attribute::Cold);
  declared->addFnAttr(Attribute::NonLazyBind);

  Value* count = builder.CreateLoad(builder.getInt64Ty(), &counter);
  if (held != builder.getInt64(0)) count = builder.CreateAdd(count, held);
  MDNode* seldom = MDBuilder(builder.getContext()).createBranchWeights(1, (1U << 20) - 1);
  builder.SetInsertPoint(SplitBlockAndInsertIfThen(builder.CreateIsNeg(count), before, false, seldom));
  builder.SetInsertPoint(
      SplitBlockAndInsertIfThen(builder.CreateIsNotNull(declared), &*builder.GetInsertPoint(), false));
  builder.CreateCall(pause, builder.CreateAdd(held, builder.getInt64(constant)));
}

}  // namespace lapse::pass
