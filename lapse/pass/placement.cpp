// Inserts the code that counts a function.
//
// Work that is done but not yet in the counter is *pending*: the sum of a register and of a constant
// that the compiler keeps track of. A block's *offset* is that constant at its start. Passing through a
// block only changes the constant, so code is needed just on those edges that arrive with another
// constant than their target's offset. The offsets are chosen along a spanning tree of the hottest
// edges, which leaves one addition per cycle of the flow graph. In a loop with a known trip count even
// that one moves in front of the loop.
#include "lapse/pass/placement.hpp"

#include <llvm/ADT/PostOrderIterator.h>
#include <llvm/Analysis/BlockFrequencyInfo.h>
#include <llvm/Analysis/BranchProbabilityInfo.h>
#include <llvm/Analysis/LoopInfo.h>
#include <llvm/IR/Dominators.h>
#include <llvm/IR/IRBuilder.h>
#include <llvm/Transforms/Utils/LoopUtils.h>
#include <llvm/Transforms/Utils/ScalarEvolutionExpander.h>

#include <bit>

#include "lapse/pass/offsets.hpp"
#include "lapse/pass/weight.hpp"

namespace lapse::pass {
namespace {

using namespace llvm;

// Either may be null, which stands for zero.
Value* sum(IRBuilder<>& builder, Value* left, Value* right) {
  if (left == nullptr || left == builder.getInt64(0)) return right != nullptr ? right : builder.getInt64(0);
  if (right == nullptr || right == builder.getInt64(0)) return left;
  return builder.CreateAdd(left, right);
}

Value* size_charge(IRBuilder<>& builder, const Site& site) {
  static_assert(std::has_single_bit(bytes_per_instruction));
  if (site.bytes == nullptr) return nullptr;
  return builder.CreateLShr(builder.CreateZExtOrTrunc(site.bytes, builder.getInt64Ty()),
                            std::countr_zero(bytes_per_instruction));
}

void add_to_counter(IRBuilder<>& builder, GlobalVariable& counter, Value* amount) {
  if (amount == builder.getInt64(0)) return;
  builder.CreateStore(builder.CreateAdd(builder.CreateLoad(builder.getInt64Ty(), &counter), amount),
                      &counter);
}

class SparsePlacement {
 public:
  SparsePlacement(Function& function, FunctionCosts costs, FunctionAnalysisManager& analyses)
      : loops_(analyses.getResult<LoopAnalysis>(function)),
        evolution_(analyses.getResult<ScalarEvolutionAnalysis>(function)),
        expander_(evolution_, function.getDataLayout(), "lapse.trips", /*PreserveLCSSA=*/false),
        builder_(function.getContext()),
        offsets_(function.size()) {
    for (BasicBlock* code : ReversePostOrderTraversal<Function*>(&function)) {
      numbers_[code] = blocks_.size();
      blocks_.push_back({.code = code, .costs = std::move(costs[code])});
    }
    choose_offsets(analyses.getResult<BlockFrequencyAnalysis>(function),
                   analyses.getResult<BranchProbabilityAnalysis>(function));
  }

  void emit(GlobalVariable& counter) {
    for (Block& block : blocks_) emit_block(block, counter);
    for (Block& block : blocks_) complete_phi(block);
    remove_needless_phis();
  }

 private:
  struct Block {
    BasicBlock* code = nullptr;
    BlockCosts costs;
    Value* prepaid = nullptr;    // in a preheader: what the loop's trips will cost
    PHINode* phi = nullptr;      // the register at the start, where paths join
    Value* held = nullptr;       // the register at the end
    std::uint64_t constant = 0;  // and the constant
  };

  struct Edge {
    std::size_t from = 0;
    std::size_t to = 0;
    std::uint64_t frequency = 0;
  };

  Block& block_of(const BasicBlock* code) { return blocks_[numbers_.lookup(code)]; }
  std::uint64_t offset_of(const BasicBlock* code) const { return offsets_.value(numbers_.lookup(code)); }

  static std::uint64_t fixed_cost(const Block& block) {
    std::uint64_t cost = block.costs.rest;
    for (const Site& site : block.costs.sites) cost += site.cost;
    return cost;
  }

  // Inner loops go first, so that the cost of a trip is settled before anything outside depends on it.
  void choose_offsets(const BlockFrequencyInfo& frequencies, const BranchProbabilityInfo& probabilities) {
    DenseMap<const Loop*, std::vector<Edge>> edges;  // by the innermost loop that holds both ends
    for (const auto& [number, block] : enumerate(blocks_)) {
      if (block.costs.flushes()) continue;  // what it leaves pending does not depend on its offset
      for (const auto& [index, next] : enumerate(successors(block.code))) {
        const Loop* loop = loops_.getLoopFor(block.code);
        while (loop != nullptr && !loop->contains(next)) loop = loop->getParentLoop();
        const BlockFrequency frequency =
            frequencies.getBlockFreq(block.code) * probabilities.getEdgeProbability(block.code, index);
        edges[loop].push_back({number, numbers_.lookup(next), frequency.getFrequency()});
      }
    }
    const auto outer_first = loops_.getLoopsInPreorder();
    for (Loop* loop : reverse(outer_first)) {
      const SCEV* repeats = known_repeats(*loop);
      tie_hottest_first(edges[loop], repeats != nullptr ? loop->getHeader() : nullptr);
      if (repeats != nullptr) prepay(*loop, repeats);
    }
    tie_hottest_first(edges[nullptr], nullptr);
  }

  void tie_hottest_first(std::vector<Edge>& edges, const BasicBlock* except_into) {
    stable_sort(edges, [](const Edge& left, const Edge& right) { return left.frequency > right.frequency; });
    for (const Edge& edge : edges) {
      if (blocks_[edge.to].code != except_into)
        offsets_.tie(edge.from, edge.to, fixed_cost(blocks_[edge.from]));
    }
  }

  // How often the loop's back edge is taken, if that can be charged beforehand: it must be cheap to work
  // out, and nobody may see the counter until the loop is over.
  const SCEV* known_repeats(const Loop& loop) {
    if (loop.getLoopPreheader() == nullptr || loop.getLoopLatch() == nullptr) return nullptr;
    if (any_of(loop.blocks(), [&](BasicBlock* code) { return block_of(code).costs.flushes(); }))
      return nullptr;
    const SCEV* repeats = evolution_.getBackedgeTakenCount(&loop);
    if (isa<SCEVCouldNotCompute>(repeats)) return nullptr;
    const bool divides = SCEVExprContains(repeats, [](const SCEV* part) {
      const auto* quotient = dyn_cast<SCEVUDivExpr>(part);
      return quotient != nullptr && !isa<SCEVConstant>(quotient->getRHS());
    });
    if (divides || !expander_.isSafeToExpandAt(repeats, loop.getLoopPreheader()->getTerminator()))
      return nullptr;
    return evolution_.getTruncateOrZeroExtend(repeats, builder_.getInt64Ty());
  }

  // Moves the back edge's addition into the preheader.
  void prepay(const Loop& loop, const SCEV* repeats) {
    const Block& latch = block_of(loop.getLoopLatch());
    Block& preheader = block_of(loop.getLoopPreheader());
    const std::uint64_t trip = offset_of(latch.code) + fixed_cost(latch) - offset_of(loop.getHeader());
    prepaid_edges_.insert({latch.code, loop.getHeader()});
    const SCEV* total = evolution_.getMulExpr(repeats, evolution_.getConstant(builder_.getInt64(trip)));
    // A constant term costs nothing at run time.
    const auto* terms = dyn_cast<SCEVAddExpr>(total);
    if (const auto* constant = dyn_cast<SCEVConstant>(terms != nullptr ? terms->getOperand(0) : total)) {
      preheader.costs.rest += constant->getAPInt().getZExtValue();
      total = evolution_.getMinusSCEV(total, constant);
    }
    preheader.prepaid =
        expander_.expandCodeFor(total, builder_.getInt64Ty(), preheader.code->getTerminator());
  }

  // The register on the edge from one block to another, computed at the builder's position.
  Value* held_on_edge(const Block& from, const BasicBlock* to) {
    if (prepaid_edges_.contains({from.code, to})) return from.held;
    return sum(builder_, from.held, builder_.getInt64(from.constant - offset_of(to)));
  }

  void emit_block(Block& block, GlobalVariable& counter) {
    Value*& held = block.held;
    std::uint64_t& constant = block.constant;
    if (block.code->isEntryBlock()) {
      held = builder_.getInt64(0);
    } else if (const BasicBlock* only = block.code->getUniquePredecessor()) {
      held = block_of(only).held;  // an addition due on this edge joins the next one
      constant = block_of(only).constant;
    } else {
      held = block.phi = PHINode::Create(builder_.getInt64Ty(), 2, "lapse.pending", block.code->begin());
      constant = offset_of(block.code);
    }
    for (const Site& site : block.costs.sites) {
      builder_.SetInsertPoint(site.instruction);
      held = sum(builder_, held, size_charge(builder_, site));
      constant += site.cost;
      if (!site.flushes) continue;
      add_to_counter(builder_, counter, sum(builder_, held, builder_.getInt64(constant)));
      held = builder_.getInt64(0);
      constant = 0;
    }
    builder_.SetInsertPoint(block.code->getTerminator());
    held = sum(builder_, held, block.prepaid);
    constant += block.costs.rest;
  }

  // No edge is split. The code generator sinks an addition into its edge where that pays.
  void complete_phi(const Block& block) {
    if (block.phi == nullptr) return;
    SmallDenseMap<BasicBlock*, Value*> incoming;  // a switch may have several edges to one block
    for (BasicBlock* from : predecessors(block.code)) {
      Value*& value = incoming[from];
      if (value == nullptr) {
        builder_.SetInsertPoint(from->getTerminator());
        value = numbers_.contains(from) ? held_on_edge(block_of(from), block.code)
                                        : PoisonValue::get(builder_.getInt64Ty());
      }
      block.phi->addIncoming(value, from);
    }
  }

  void remove_needless_phis() {
    for (bool changed = true; std::exchange(changed, false);) {
      for (Block& block : blocks_) {
        Value* same = block.phi != nullptr ? block.phi->hasConstantValue() : nullptr;
        if (same == nullptr) continue;
        block.phi->replaceAllUsesWith(same);
        std::exchange(block.phi, nullptr)->eraseFromParent();
        changed = true;
      }
    }
  }

  LoopInfo& loops_;
  ScalarEvolution& evolution_;
  SCEVExpander expander_;
  IRBuilder<> builder_;
  std::vector<Block> blocks_;  // the reachable ones, each after its dominators
  DenseMap<const BasicBlock*, std::size_t> numbers_;
  Offsets offsets_;
  DenseSet<std::pair<const BasicBlock*, const BasicBlock*>> prepaid_edges_;
};

// The optimiser's last steps remove empty preheaders, and the code generator's first put them back.
void restore_preheaders(Function& function, FunctionAnalysisManager& analyses) {
  LoopInfo& loops = analyses.getResult<LoopAnalysis>(function);
  DominatorTree& dominators = analyses.getResult<DominatorTreeAnalysis>(function);
  for (Loop* loop : loops.getLoopsInPreorder()) {
    if (loop->getLoopPreheader() == nullptr) {
      InsertPreheaderForLoop(loop, &dominators, &loops, nullptr, /*PreserveLCSSA=*/false);
    }
  }
  analyses.invalidate(function, PreservedAnalyses::none());
}

}  // namespace

void place_naively(const FunctionCosts& costs, GlobalVariable& counter) {
  for (const auto& [block, block_costs] : costs) {
    for (const Site& site : block_costs.sites) {
      IRBuilder<> builder(site.instruction);
      add_to_counter(builder, counter, sum(builder, size_charge(builder, site), builder.getInt64(site.cost)));
    }
    IRBuilder<> builder(block->getTerminator());
    add_to_counter(builder, counter, builder.getInt64(block_costs.rest));
  }
}

void place_sparsely(Function& function, FunctionCosts costs, GlobalVariable& counter,
                    FunctionAnalysisManager& analyses) {
  restore_preheaders(function, analyses);
  SparsePlacement(function, std::move(costs), analyses).emit(counter);
}

}  // namespace lapse::pass
