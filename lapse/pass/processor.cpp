// The processor and the table of costs that the user wants instructions weighed for.
#include "lapse/pass/processor.hpp"

#include <llvm/ADT/StringExtras.h>
#include <llvm/Analysis/TargetTransformInfo.h>
#include <llvm/IR/Module.h>
#include <llvm/MC/MCSubtargetInfo.h>
#include <llvm/MC/TargetRegistry.h>
#include <llvm/Target/TargetMachine.h>

#include "lapse/pass/settings.hpp"
#include "lapse/pass/versions.hpp"

namespace lapse::pass {
namespace {

using namespace llvm;

std::unique_ptr<TargetMachine> find_machine(const Module& module, StringRef name) {
  for (const Triple& architecture :
       {Triple(module.getTargetTriple()), Triple("x86_64-linux-gnu"), Triple("aarch64-linux-gnu"),
        Triple("powerpc64le-linux-gnu"), Triple("riscv64-linux-gnu")}) {
#if LLVM_VERSION_MAJOR >= 22
    const Triple& triple = architecture;
#else
    const std::string& triple = architecture.str();
#endif
    std::string error;
    const Target* target = TargetRegistry::lookupTarget(triple, error);
    if (target == nullptr) continue;
    const std::unique_ptr<MCSubtargetInfo> family(target->createMCSubtargetInfo(triple, "", ""));
    if (family == nullptr || !family->isCPUStringValid(name)) continue;
    // A 32-bit processor would stop the compiler.
    const char* features = architecture.isX86() ? "+64bit" : "";
    if (architecture.isRISCV() &&
        !std::unique_ptr<MCSubtargetInfo>(target->createMCSubtargetInfo(triple, name, ""))
             ->checkFeatures("+64bit"))
      continue;
    return std::unique_ptr<TargetMachine>(target->createTargetMachine(triple, name, features, {}, {}));
  }
  return nullptr;
}

}  // namespace

Processor::Processor(Module& module) {
  for (const StringRef entry : split(StringRef(std::getenv(costs_variable)), ',')) {
    const auto [name, cost] = entry.split('=');
    if (std::uint64_t number = 0; to_integer(cost, number)) table_[name] = number;
  }
  const StringRef name = std::getenv(processor_variable);
  if (name.empty()) return;
  machine_ = find_machine(module, name);
  if (machine_ == nullptr) {
    module.getContext().emitError("--count-for: LLVM knows no processor called " + name +
                                  "; use a name such as znver3, skylake-avx512, neoverse-v2 or pwr9");
    return;
  }
  sample_ = std::make_unique<Module>("sample", module.getContext());
  sample_->setDataLayout(module.getDataLayout());
  const Function* function = Function::Create(FunctionType::get(Type::getVoidTy(module.getContext()), false),
                                              GlobalValue::ExternalLinkage, "sample", *sample_);
  model_ = std::make_unique<TargetTransformInfo>(machine_->getTargetTransformInfo(*function));
}

Processor::~Processor() = default;

Scales Processor::scales(Function& function, FunctionAnalysisManager& analyses) const {
  return {model_ != nullptr ? *model_ : analyses.getResult<TargetIRAnalysis>(function), table_};
}

}  // namespace lapse::pass
