// What one execution of an instruction adds to the count.
#include "lapse/pass/weight.hpp"

#include <llvm/IR/InlineAsm.h>
#include <llvm/IR/IntrinsicInst.h>

namespace lapse::pass {
namespace {

using namespace llvm;

// Whether the instruction only informs the compiler, and leaves no machine code.
bool leaves_no_code(const Instruction& instruction) {
  if (const auto* cast = dyn_cast<CastInst>(&instruction)) return cast->isNoopCast(cast->getDataLayout());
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

}  // namespace

Weight weigh(const Instruction& instruction) {
  if (leaves_no_code(instruction)) return {};
  if (const auto* transfer = dyn_cast<MemIntrinsic>(&instruction)) {
    const auto* known = dyn_cast<ConstantInt>(transfer->getLength());
    if (known == nullptr) return {.fixed = 1, .bytes = transfer->getLength()};
    return {.fixed = 1 + known->getZExtValue() / bytes_per_instruction};
  }
  return {.fixed = 1};
}

}  // namespace lapse::pass
