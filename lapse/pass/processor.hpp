// The processor and the table of costs that the user wants instructions weighed for.
#pragma once

#include <llvm/IR/PassManager.h>

#include <memory>

#include "lapse/pass/weight.hpp"

namespace llvm {
class TargetMachine;
}

namespace lapse::pass {

class Processor {
 public:
  // Reports a name that LLVM does not know as an error of the module.
  explicit Processor(llvm::Module& module);
  Processor(const Processor&) = delete;
  Processor& operator=(const Processor&) = delete;
  ~Processor();

  // Unless another was named, for the processor that the function is compiled for.
  Scales scales(llvm::Function& function, llvm::FunctionAnalysisManager& analyses) const;

 private:
  CostTable table_;
  std::unique_ptr<llvm::TargetMachine> machine_;
  std::unique_ptr<llvm::Module> sample_;  // with a function that has no wishes of its own
  std::unique_ptr<llvm::TargetTransformInfo> model_;
};

}  // namespace lapse::pass
