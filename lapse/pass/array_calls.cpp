#include "lapse/pass/array_calls.hpp"

#include <llvm/IR/IRBuilder.h>
#include <llvm/IR/InstIterator.h>
#include <llvm/IR/Module.h>
#include <llvm/Support/Regex.h>

#include <array>

namespace lapse::pass {
namespace {

using namespace llvm;

struct Operation {
  const char* names;    // a pattern for what follows the runtime's prefix
  const char* counter;  // the function that counts it
  unsigned first;       // the arguments that describe the arrays
  unsigned last;
};

// The first that matches counts. An array or a complex result is the first argument.
constexpr std::array<Operation, 6> operations{{
    {"Assign.*|Copy(In|Out)Assign", "lapse_flang_count_copy", 0, 1},
    {"Matmul.*", "lapse_flang_count_matmul", 1, 2},
    {"RandomNumber", "lapse_flang_count_random", 0, 0},
    {"(Sum|Product|M..val|Norm2|All|Any|Count)Dim|M..valCharacter|(Max|Min|Find)loc.*|Cpp(Sum|Product|Dot).*",
     "lapse_flang_count_sweep", 1, 1},
    {"Transpose|Reshape|Pack|(C|Eo)shift.*", "lapse_flang_count_sweep", 1, 1},
    {"(Sum|Product|DotProduct|M..val|Norm2).*|All|Any|Count", "lapse_flang_count_sweep", 0, 0},
}};

const Operation* operation_of(const CallInst& call) {
  const Function* callee = call.getCalledFunction();
  StringRef name = callee != nullptr ? callee->getName() : "";
  if (!name.consume_front("_FortranA")) return nullptr;
  for (const Operation& operation : operations) {
    if (Regex(std::string("^(") + operation.names + ")$").match(name)) return &operation;
  }
  return nullptr;
}

}  // namespace

void count_array_calls(Function& function) {
  for (Instruction& instruction : instructions(function)) {
    auto* call = dyn_cast<CallInst>(&instruction);
    const Operation* operation = call != nullptr ? operation_of(*call) : nullptr;
    if (operation == nullptr || operation->last >= call->arg_size()) continue;
    IRBuilder<> builder(call);
    const SmallVector<Value*, 2> arrays(call->arg_begin() + operation->first,
                                        call->arg_begin() + operation->last + 1);
    const SmallVector<Type*, 2> types(arrays.size(), PointerType::get(call->getContext(), 0));
    auto* type = FunctionType::get(builder.getVoidTy(), types, false);
    builder.CreateCall(function.getParent()->getOrInsertFunction(operation->counter, type), arrays);
  }
}

}  // namespace lapse::pass
