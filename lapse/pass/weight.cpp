// What one execution of an instruction adds to the count.
#include "lapse/pass/weight.hpp"

#include <llvm/Analysis/TargetTransformInfo.h>
#include <llvm/IR/InlineAsm.h>
#include <llvm/IR/IntrinsicInst.h>

#include "lapse/pass/library_costs.hpp"
#include "lapse/pass/settings.hpp"
#include "lapse/pass/versions.hpp"

namespace lapse::pass {
namespace {

using namespace llvm;

constexpr std::uint64_t units_per_cycle = 4;
// LLVM's model takes a scalar division of integers for as cheap as an addition.
constexpr std::uint64_t division = 32;
constexpr std::uint64_t division_by_constant = 4;

// "exp" for exp and for llvm.exp.v2f64. Empty if the instruction is no direct call.
StringRef function_of(const Instruction& instruction) {
  if (instruction.getOpcode() == Instruction::FRem) return "fmod";
  const auto* call = dyn_cast<CallBase>(&instruction);
  if (call == nullptr || call->getCalledFunction() == nullptr) return "";
  StringRef name = call->getCalledFunction()->getName();
  return name.consume_front("llvm.") ? name.split('.').first : name;
}

std::uint64_t lanes_of(const Instruction& instruction) {
  const auto* vector = dyn_cast<FixedVectorType>(instruction.getType());
  return vector == nullptr ? 1 : vector->getNumElements();
}

// Of a call that copies, fills or compares memory.
Value* length_of(const Instruction& instruction) {
  if (const auto* transfer = dyn_cast<MemIntrinsic>(&instruction)) return transfer->getLength();
  StringRef name = function_of(instruction);
  if (name.consume_front("__")) name.consume_back("_chk");
  if (!is_contained(std::array{"memcpy", "memmove", "mempcpy", "memset"}, name)) return nullptr;
  const auto& call = cast<CallBase>(instruction);
  return call.arg_size() > 2 && call.getArgOperand(2)->getType()->isIntegerTy() ? call.getArgOperand(2)
                                                                                : nullptr;
}

std::uint64_t value_of(InstructionCost cost) {
  return cost.isValid() ? static_cast<std::uint64_t>(std::max<std::int64_t>(number_of(cost), 0)) : 1;
}

}  // namespace

bool leaves_no_code(const Instruction& instruction) {
  if (const auto* cast = dyn_cast<CastInst>(&instruction)) return cast->isNoopCast(layout_of(*cast));
  if (const auto* slot = dyn_cast<AllocaInst>(&instruction)) return slot->isStaticAlloca();
  if (const auto* address = dyn_cast<GetElementPtrInst>(&instruction)) return address->hasAllZeroIndices();
  if (const auto* intrinsic = dyn_cast<IntrinsicInst>(&instruction))
    return intrinsic->isAssumeLikeIntrinsic();
  if (const auto* call = dyn_cast<CallInst>(&instruction)) {
    const auto* assembly = dyn_cast<InlineAsm>(call->getCalledOperand());
    return assembly != nullptr && assembly->getAsmString().empty();
  }
  return isa<PHINode, FreezeInst, ExtractValueInst, InsertValueInst, LandingPadInst, UnreachableInst>(
      instruction);
}

Weight Scales::weigh(const Instruction& instruction) const {
  if (leaves_no_code(instruction)) return {};
  const StringRef function = function_of(instruction);
  if (const auto given = table_.find((function + "()").str()); given != table_.end()) return {given->second};
  if (Value* length = length_of(instruction)) {
    const auto* known = dyn_cast<ConstantInt>(length);
    return known == nullptr ? Weight{1, length} : Weight{1 + known->getZExtValue() / bytes_per_instruction};
  }
  const auto* call = dyn_cast<CallBase>(&instruction);
  const bool is_outside =
      !function.empty() && (call == nullptr || call->getCalledFunction()->isDeclaration());
  if (const std::uint64_t typical = is_outside ? library_cost(function) : 0)
    return {typical * lanes_of(instruction)};
  if (const auto given = table_.find(instruction_name(instruction.getOpcode())); given != table_.end())
    return {given->second};

  if (instruction.isTerminator() || (call != nullptr && !isa<IntrinsicInst>(call))) return {1};
  // The instruction that uses it works it out.
  if (const auto* address = dyn_cast<GetElementPtrInst>(&instruction))
    return {!address->getType()->isVectorTy() && address->getNumIndices() <= 2 ? 0U : 1U};
  const std::uint64_t cost =
      value_of(processor_.getInstructionCost(&instruction, TargetTransformInfo::TCK_RecipThroughput));
  if (!instruction.isIntDivRem()) return {cost};
  return {std::max(cost, isa<Constant>(instruction.getOperand(1)) ? division_by_constant : division)};
}

// LLVM's latencies for a generic processor are those of the oldest that it supports, so these are cycles of a
// modern one.
std::uint64_t Scales::delay(const Instruction& instruction) const {
  const std::uint64_t weight = weigh(instruction).fixed;
  if (weight == 0) return 0;
  std::uint64_t cycles = 1;
  if (instruction.getOpcode() == Instruction::FDiv || instruction.isIntDivRem() ||
      function_of(instruction) == "sqrt") {
    cycles = instruction.isIntDivRem() && isa<Constant>(instruction.getOperand(1)) ? 6 : 14;
  } else if (isa<LoadInst>(instruction)) {
    cycles = 5;
  } else if (instruction.getOpcode() == Instruction::Mul ||
             (instruction.getType()->isFPOrFPVectorTy() &&
              isa<BinaryOperator, CastInst, CallInst>(instruction))) {
    cycles = 3;
  }
  return std::max(weight, cycles * units_per_cycle);
}

}  // namespace lapse::pass
