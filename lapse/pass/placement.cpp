// Inserts the code that counts a function.
//
// Work that is done but not yet in the counter is *pending*: the sum of a register and of a constant
// that the compiler keeps track of. A block's *offset* is that constant at its start. Passing through a
// block only changes the constant, so code is needed just on those edges that arrive with another
// constant than their target's offset. The offsets are chosen along a spanning tree of the hottest
// edges, which leaves one addition per cycle of the flow graph. Even that one leaves a loop whose
// trips can be worked out before it or after it.
#include "lapse/pass/placement.hpp"

#include <llvm/ADT/PostOrderIterator.h>
#include <llvm/Analysis/BlockFrequencyInfo.h>
#include <llvm/Analysis/BranchProbabilityInfo.h>
#include <llvm/Analysis/LoopInfo.h>
#include <llvm/IR/IRBuilder.h>
#include <llvm/Transforms/Utils/ScalarEvolutionExpander.h>

#include <bit>
#include <optional>
#include <tuple>

#include "lapse/pass/offsets.hpp"
#include "lapse/pass/pauses.hpp"
#include "lapse/pass/trips.hpp"
#include "lapse/pass/versions.hpp"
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
        expander_(LAPSE_EXPANDING(evolution_), "lapse.trips", /*PreserveLCSSA=*/false),
        builder_(function.getContext()),
        offsets_(function.size() + 1) {
    for (BasicBlock* code : ReversePostOrderTraversal<Function*>(&function)) {
      numbers_[code] = blocks_.size();
      blocks_.push_back({.code = code, .costs = std::move(costs[code])});
    }
    pauses_.emplace(loops_, evolution_, [this](const Loop& loop) { return has_flush(loop); });
    choose_offsets(analyses.getResult<BlockFrequencyAnalysis>(function),
                   analyses.getResult<BranchProbabilityAnalysis>(function));
  }

  void emit(GlobalVariable& counter) {
    for (Block& block : blocks_) emit_block(block, counter);
    for (Block& block : blocks_) complete_phi(block);
    remove_needless_phis();
    for (const Check& check : checks_) insert_check(check.before, check.held, check.constant, counter);
  }

 private:
  struct Block {
    BasicBlock* code = nullptr;
    BlockCosts costs;
    std::vector<std::pair<Induction, std::uint64_t>> loops_left;  // each with the cost of its trip
    Value* added_last = nullptr;                                  // to the register, for a loop's trips
    PHINode* phi = nullptr;      // the register at the start, where paths join
    Value* held = nullptr;       // the register at the end
    std::uint64_t constant = 0;  // and the constant
  };

  struct Edge {
    std::size_t from = 0;
    std::size_t to = 0;
    std::uint64_t saving = 0;  // if it needs no code
  };

  struct Check {
    Instruction* before;
    WeakTrackingVH held;  // follows a phi that is replaced
    std::uint64_t constant;
  };

  bool has_flush(const Loop& loop) {
    return any_of(loop.blocks(), [&](BasicBlock* code) { return block_of(code).costs.flushes(); });
  }

  Block& block_of(const BasicBlock* code) { return blocks_[numbers_.lookup(code)]; }

  // An unknown that stands for the offset 0. A flush that is tied to it adds the register as it is.
  std::size_t zero() const { return blocks_.size(); }

  std::uint64_t offset_of(const BasicBlock* code) const {
    return offsets_.value(numbers_.lookup(code)) - offsets_.value(zero());
  }

  // Inner loops go first, so that the cost of a trip is settled before anything outside depends on it.
  void choose_offsets(const BlockFrequencyInfo& frequencies, const BranchProbabilityInfo& probabilities) {
    DenseMap<const Loop*, std::vector<Edge>> edges;  // by the innermost loop that holds both ends
    std::vector<Edge> flushes;
    for (std::size_t number = 0; number < blocks_.size(); ++number) {
      const Block& block = blocks_[number];
      const BlockFrequency frequency = frequencies.getBlockFreq(block.code);
      if (block.costs.flushes()) {  // what it leaves pending does not depend on its offset
        flushes.push_back({number, zero(), frequency.getFrequency()});
        continue;
      }
      for (unsigned index = 0; index < succ_size(block.code); ++index) {
        const BasicBlock* next = block.code->getTerminator()->getSuccessor(index);
        const Loop* loop = loops_.getLoopFor(block.code);
        while (loop != nullptr && !loop->contains(next)) loop = loop->getParentLoop();
        BlockFrequency saving = frequency * probabilities.getEdgeProbability(block.code, index);
        // Code on a critical edge takes a jump as well. A back edge is the place for a cycle's addition.
        if (block.code->getUniqueSuccessor() == nullptr && next->getUniquePredecessor() == nullptr)
          saving += saving;
        const bool goes_back = loop != nullptr && next == loop->getHeader();
        edges[loop].push_back({number, numbers_.lookup(next), goes_back ? 0 : saving.getFrequency()});
      }
    }
    const auto outer_first = loops_.getLoopsInPreorder();
    for (const Loop* loop : reverse(outer_first)) {
      tie_best_first(edges[loop]);
      if (!move_addition_out_of(*loop)) add_before_branching_back(*loop);
    }
    tie_best_first(edges[nullptr]);
    tie_best_first(flushes);
  }

  void tie_best_first(std::vector<Edge>& edges) {
    sort(edges, [](const Edge& left, const Edge& right) {
      return std::tie(right.saving, left.from, left.to) < std::tie(left.saving, right.from, right.to);
    });
    for (const Edge& edge : edges) offsets_.tie(edge.from, edge.to, blocks_[edge.from].costs.until_flush());
  }

  // What the back edge would have to add.
  std::uint64_t trip_cost(const Block& latch, const Loop& loop) const {
    return offset_of(latch.code) + latch.costs.until_flush() - offset_of(loop.getHeader());
  }

  // Only if nobody can see the counter until the loop is over.
  bool move_addition_out_of(const Loop& loop) {
    if (has_flush(loop) || pauses_->around_checks.contains(&loop)) return false;
    const SCEV* repeats = repeats_known_before(loop, evolution_);
    const auto induction = repeats == nullptr ? Induction::find(loop, evolution_) : std::nullopt;
    if (repeats == nullptr && !induction) return false;

    const std::uint64_t trip = trip_cost(block_of(loop.getLoopLatch()), loop);
    paid_elsewhere_[{loop.getLoopLatch(), loop.getHeader()}] = trip;
    if (induction) {
      SmallVector<BasicBlock*> exits;
      loop.getUniqueExitBlocks(exits);
      for (const BasicBlock* exit : exits) block_of(exit).loops_left.emplace_back(*induction, trip);
    } else {
      prepay(block_of(loop.getLoopPreheader()),
             evolution_.getMulExpr(repeats, evolution_.getConstant(builder_.getInt64(trip))));
    }
    return true;
  }

  // If only the back edge had the addition, the exit beside it would keep a second register alive.
  void add_before_branching_back(const Loop& loop) {
    if (loop.getLoopLatch() == nullptr || loops_.getLoopFor(loop.getLoopLatch()) != &loop) return;
    Block& latch = block_of(loop.getLoopLatch());
    if (latch.costs.flushes() || latch.code->getTerminator()->getNumSuccessors() != 2 ||
        !loop.isLoopExiting(latch.code)) {
      return;
    }
    const std::uint64_t trip = trip_cost(latch, loop);
    latch.costs.rest -= trip;
    latch.added_last = builder_.getInt64(trip);
  }

  void prepay(Block& preheader, const SCEV* total) {
    // A constant term costs nothing at run time.
    const auto* terms = dyn_cast<SCEVAddExpr>(total);
    if (const auto* constant = dyn_cast<SCEVConstant>(terms != nullptr ? terms->getOperand(0) : total)) {
      preheader.costs.rest += constant->getAPInt().getZExtValue();
      total = evolution_.getMinusSCEV(total, constant);
    }
    preheader.added_last =
        expander_.expandCodeFor(total, builder_.getInt64Ty(), preheader.code->getTerminator());
  }

  // The register on the edge from one block to another, computed at the builder's position.
  Value* held_on_edge(const Block& from, const BasicBlock* to) {
    const std::uint64_t due = from.constant - offset_of(to) - paid_elsewhere_.lookup({from.code, to});
    return sum(builder_, from.held, builder_.getInt64(due));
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
      builder_.SetInsertPoint(block.code, block.code->begin());
      held = block.phi = builder_.CreatePHI(builder_.getInt64Ty(), 2, "lapse.pending");
      constant = offset_of(block.code);
    }
    builder_.SetInsertPoint(block.code, block.code->getFirstInsertionPt());
    for (const auto& [induction, trip] : block.loops_left) {
      held = sum(builder_, held, builder_.CreateMul(induction.repeats(builder_), builder_.getInt64(trip)));
    }
    // An entry block must keep its stack slots.
    if (pauses_->at_start.contains(block.code) && !block.code->isEntryBlock())
      checks_.push_back({&*builder_.GetInsertPoint(), held, constant});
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
    held = sum(builder_, held, block.added_last);
    constant += block.costs.rest;
    if (pauses_->at_end.contains(block.code))
      checks_.push_back({block.code->getTerminator(), held, constant});
  }

  // No edge is split. The code generator sinks an addition into its edge where that pays.
  void complete_phi(const Block& block) {
    if (block.phi == nullptr) return;
    SmallDenseMap<BasicBlock*, Value*> incoming;  // a switch may have several edges to one block
    for (BasicBlock* from : predecessors(block.code)) {
      Value*& value = incoming[from];
      if (value == nullptr) {
        builder_.SetInsertPoint(from->getTerminator());
        value = numbers_.count(from) != 0 ? held_on_edge(block_of(from), block.code)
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
  std::optional<PausePlan> pauses_;
  std::vector<Check> checks_;
  DenseMap<std::pair<const BasicBlock*, const BasicBlock*>, std::uint64_t> paid_elsewhere_;  // by back edge
};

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
  make_room_around_loops(function, analyses);
  SparsePlacement(function, std::move(costs), analyses).emit(counter);
}

}  // namespace lapse::pass
