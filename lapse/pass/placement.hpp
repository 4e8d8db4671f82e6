// Inserts the code that counts a function.
#pragma once

#include <llvm/IR/PassManager.h>

#include "lapse/pass/sites.hpp"

namespace lapse::pass {

// Adds to the counter in every block and at every site. It defines the count: tests compare with it.
void place_naively(const FunctionCosts& costs, llvm::GlobalVariable& counter);

// Gives the counter the same value at every site that flushes, with far fewer additions.
void place_sparsely(llvm::Function& function, FunctionCosts costs, llvm::GlobalVariable& counter,
                    llvm::FunctionAnalysisManager& analyses);

}  // namespace lapse::pass
