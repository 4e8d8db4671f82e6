// flang leaves many operations on whole arrays to its runtime, which was not built with the pass.
#pragma once

#include <llvm/IR/Function.h>

namespace lapse::pass {

// Puts before each call of that kind one to lapse/compiler/flang/array_work.c, which counts the work.
void count_array_calls(llvm::Function& function);

}  // namespace lapse::pass
