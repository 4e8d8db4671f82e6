// Works out how often a loop's back edge is taken, without any code inside the loop.
#include "lapse/pass/trips.hpp"

#include <llvm/Analysis/LoopInfo.h>
#include <llvm/IR/Dominators.h>
#include <llvm/IR/InlineAsm.h>
#include <llvm/Transforms/Utils/BasicBlockUtils.h>
#include <llvm/Transforms/Utils/LoopUtils.h>
#include <llvm/Transforms/Utils/ScalarEvolutionExpander.h>

#include "lapse/pass/versions.hpp"

namespace lapse::pass {
namespace {

using namespace llvm;

bool has_one_way_in_and_round(const Loop& loop) {
  return loop.getLoopPreheader() != nullptr && loop.getLoopLatch() != nullptr;
}

}  // namespace

void make_room_around_loops(Function& function, FunctionAnalysisManager& analyses) {
  LoopInfo& loops = analyses.getResult<LoopAnalysis>(function);
  DominatorTree& dominators = analyses.getResult<DominatorTreeAnalysis>(function);
  for (Loop* loop : loops.getLoopsInPreorder()) {
    if (loop->getLoopPreheader() == nullptr) {
      InsertPreheaderForLoop(loop, &dominators, &loops, nullptr, /*PreserveLCSSA=*/false);
    }
  }

  ScalarEvolution& evolution = analyses.getResult<ScalarEvolutionAnalysis>(function);
  SmallVector<Loop::Edge> exits;
  for (const Loop* loop : loops.getLoopsInPreorder()) {
    if (!evolution.hasLoopInvariantBackedgeTakenCount(loop)) loop->getExitEdges(exits);
  }
  analyses.invalidate(function, PreservedAnalyses::none());
  for (const auto& [from, to] : exits) {
    // An edge is listed once for each loop that it leaves.
    if (to->getUniquePredecessor() == nullptr && is_contained(successors(from), to) &&
        isa<BranchInst, SwitchInst>(from->getTerminator())) {
      SplitBlockPredecessors(to, from, ".exit");
    }
  }
}

const SCEV* repeats_known_before(const Loop& loop, ScalarEvolution& evolution) {
  if (!has_one_way_in_and_round(loop)) return nullptr;
  const SCEV* repeats = evolution.getBackedgeTakenCount(&loop);
  if (isa<SCEVCouldNotCompute>(repeats)) return nullptr;
  const bool divides = SCEVExprContains(repeats, [](const SCEV* part) {
    const auto* quotient = dyn_cast<SCEVUDivExpr>(part);
    return quotient != nullptr && !isa<SCEVConstant>(quotient->getRHS());
  });
  const SCEVExpander expander(LAPSE_EXPANDING(evolution), "");
  if (divides || !expander.isSafeToExpandAt(repeats, loop.getLoopPreheader()->getTerminator()))
    return nullptr;
  return evolution.getTruncateOrZeroExtend(repeats, Type::getInt64Ty(evolution.getContext()));
}

std::optional<Induction> Induction::find(const Loop& loop, ScalarEvolution& evolution) {
  if (!has_one_way_in_and_round(loop)) return std::nullopt;
  SmallVector<BasicBlock*> exits;
  loop.getExitBlocks(exits);
  if (any_of(exits, [](const BasicBlock* exit) { return exit->getUniquePredecessor() == nullptr; })) {
    return std::nullopt;
  }
  for (PHINode& phi : loop.getHeader()->phis()) {
    if (!evolution.isSCEVable(phi.getType())) continue;
    const auto* sequence = dyn_cast<SCEVAddRecExpr>(evolution.getSCEV(&phi));
    if (sequence == nullptr || sequence->getLoop() != &loop) continue;
    const auto* step = dyn_cast<SCEVConstant>(sequence->getStepRecurrence(evolution));
    if (step == nullptr || !step->getAPInt().abs().isPowerOf2()) continue;
    const unsigned bits = step->getAPInt().getBitWidth();
    const unsigned step_log2 = step->getAPInt().abs().logBase2();
    // A variable that comes full circle loses trips, but 2^52 of them take weeks.
    const bool may_circle = !sequence->hasNoSelfWrap() && bits - step_log2 < 52;
    Value* start = phi.getIncomingValueForBlock(loop.getLoopPreheader());
    if ((bits != 32 && bits != 64) || may_circle || isa<UndefValue>(start)) continue;
    return Induction{&phi, start, step->getAPInt().isNegative(), step_log2};
  }
  return std::nullopt;
}

Value* Induction::repeats(IRBuilder<>& builder) const {
  const auto as_integer = [&](Value* value) {
    return value->getType()->isPointerTy() ? builder.CreatePtrToInt(value, builder.getInt64Ty()) : value;
  };
  // Empty assembly keeps strength reduction from turning all this back into an addition on every trip.
  Type* type = variable->getType();
  InlineAsm* hide =
      InlineAsm::get(FunctionType::get(type, {type}, false), "", "=r,0", /*hasSideEffects=*/false);
  CallInst* hidden = builder.CreateCall(hide, {variable});
  hidden->setDoesNotAccessMemory();
  hidden->setDoesNotThrow();
  Value* last = as_integer(hidden);
  Value* first = as_integer(start);
  Value* distance = falls ? builder.CreateSub(first, last) : builder.CreateSub(last, first);
  return builder.CreateLShr(builder.CreateZExt(distance, builder.getInt64Ty()), step_log2);
}

}  // namespace lapse::pass
