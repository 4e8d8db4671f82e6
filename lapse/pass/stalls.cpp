// The time for which a loop waits for results of its own previous trip.
#include "lapse/pass/stalls.hpp"

#include <llvm/Analysis/LoopInfo.h>
#include <llvm/Analysis/LoopIterator.h>
#include <llvm/IR/Instructions.h>

#include <optional>

namespace lapse::pass {
namespace {

using namespace llvm;

// A longer trip hides any likely chain, and following each would take long.
constexpr std::size_t most_instructions = 500;

std::uint64_t longest_chain(const PHINode& start, const Value* end, ArrayRef<const Instruction*> trip,
                            const Scales& scales) {
  DenseMap<const Value*, std::uint64_t> ready{{&start, 0}};
  for (const Instruction* instruction : trip) {
    if (isa<PHINode>(instruction) && instruction->getParent() == start.getParent()) continue;
    std::optional<std::uint64_t> latest;
    for (const Value* operand : instruction->operands()) {
      if (const auto found = ready.find(operand); found != ready.end())
        latest = std::max(latest.value_or(0), found->second);
    }
    if (latest) ready[instruction] = *latest + scales.delay(*instruction);
  }
  return ready.lookup(end);
}

}  // namespace

std::uint64_t stall_per_trip(Loop& loop, LoopInfo& loops, const Scales& scales) {
  if (!loop.isInnermost() || loop.getLoopLatch() == nullptr) return 0;
  LoopBlocksRPO blocks(&loop);
  blocks.perform(&loops);
  std::vector<const Instruction*> trip;
  std::uint64_t weight = 0;
  for (const BasicBlock* block : blocks) {
    for (const Instruction& instruction : block->instructionsWithoutDebug()) {
      // What a function does meanwhile is not known here.
      const auto* call = dyn_cast<CallBase>(&instruction);
      if (call != nullptr && !call->hasFnAttr(Attribute::WillReturn) && !call->isInlineAsm()) return 0;
      trip.push_back(&instruction);
      weight += scales.weigh(instruction).fixed;
    }
  }
  if (trip.size() > most_instructions) return 0;
  std::uint64_t chain = 0;
  for (const PHINode& phi : loop.getHeader()->phis())
    chain =
        std::max(chain, longest_chain(phi, phi.getIncomingValueForBlock(loop.getLoopLatch()), trip, scales));
  return chain - std::min(chain, weight);
}

}  // namespace lapse::pass
