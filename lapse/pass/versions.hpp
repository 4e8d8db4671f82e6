// Where the versions of LLVM from 15 on differ, as far as the pass is concerned.
#pragma once

#include <llvm/Config/llvm-config.h>
#include <llvm/IR/Instructions.h>
#include <llvm/IR/IntrinsicInst.h>
#include <llvm/IR/Module.h>
#include <llvm/Support/InstructionCost.h>

#if LLVM_VERSION_MAJOR >= 17
#include <llvm/IR/AttributeMask.h>
#endif

namespace lapse::pass {

inline const llvm::DataLayout& layout_of(const llvm::Instruction& instruction) {
  return instruction.getModule()->getDataLayout();
}

// Those that say which memory a function leaves alone.
inline llvm::AttributeMask claims_about_memory() {
  using llvm::Attribute;
  llvm::AttributeMask claims;
#if LLVM_VERSION_MAJOR >= 16
  claims.addAttribute(Attribute::Memory);
#else
  for (const auto claim :
       {Attribute::ReadNone, Attribute::ReadOnly, Attribute::WriteOnly, Attribute::ArgMemOnly,
        Attribute::InaccessibleMemOnly, Attribute::InaccessibleMemOrArgMemOnly})
    claims.addAttribute(claim);
#endif
  return claims;
}

// The variable itself, if this is the lookup of a thread-local one.
inline const llvm::Value* without_lookup(const llvm::Value* address) {
#if LLVM_VERSION_MAJOR >= 16
  const auto* lookup = llvm::dyn_cast<llvm::IntrinsicInst>(address);
  if (lookup != nullptr && lookup->getIntrinsicID() == llvm::Intrinsic::threadlocal_address)
    return lookup->getArgOperand(0);
#endif
  return address;
}

inline std::int64_t number_of(const llvm::InstructionCost& valid) {
#if LLVM_VERSION_MAJOR >= 21
  return valid.getValue();
#else
  return *valid.getValue();
#endif
}

}  // namespace lapse::pass

// The first arguments of a SCEVExpander.
#if LLVM_VERSION_MAJOR >= 22
#define LAPSE_EXPANDING(evolution) evolution
#else
#define LAPSE_EXPANDING(evolution) evolution, (evolution).getDataLayout()
#endif
