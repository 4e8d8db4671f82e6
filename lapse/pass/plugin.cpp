// The counting pass as clang loads it: it runs when the optimiser has finished, at every level.
#include <llvm/Analysis/LoopInfo.h>
#include <llvm/Analysis/TargetLibraryInfo.h>
#include <llvm/IR/InstIterator.h>
#include <llvm/IR/Module.h>
#include <llvm/Passes/PassBuilder.h>
#include <llvm/Support/CommandLine.h>
#include <llvm/Transforms/IPO/GlobalDCE.h>
#include <llvm/Transforms/Utils/ModuleUtils.h>

#include "lapse/pass/array_calls.hpp"
#include "lapse/pass/counter.hpp"
#include "lapse/pass/placement.hpp"
#include "lapse/pass/processor.hpp"
#include "lapse/pass/versions.hpp"

#if LLVM_VERSION_MAJOR >= 22
#include <llvm/Plugins/PassPlugin.h>
#else
#include <llvm/Passes/PassPlugin.h>
#endif

namespace lapse::pass {
namespace {

using namespace llvm;

cl::opt<bool> count_naively("lapse-count-naively", cl::desc("Add to the counter in every basic block"));

// Marks a function, so that bitcode which is compiled a second time is not counted twice.
constexpr StringLiteral counted_attribute = "lapse-counted";

// Null if the module has given the name to something else.
GlobalVariable* define_counter(Module& module) {
  Type* type = Type::getInt64Ty(module.getContext());
  GlobalValue* existing = module.getNamedValue(counter_name);
  auto* counter = existing != nullptr ? dyn_cast<GlobalVariable>(existing)
                                      : cast<GlobalVariable>(module.getOrInsertGlobal(counter_name, type));
  if (existing != nullptr && (counter == nullptr || !counter->isThreadLocal() || counter->hasLocalLinkage() ||
                              counter->getValueType() != type)) {
    return nullptr;
  }
  if (counter->isDeclaration()) {
    counter->setInitializer(ConstantInt::get(type, 0));
    counter->setLinkage(GlobalValue::WeakAnyLinkage);
    counter->setAlignment(Align(8));
    // The linker then discards all but the first, and --exclude-libs finds none in an archive to hide.
    counter->setComdat(module.getOrInsertComdat(counter_name));
  }
  counter->setThreadLocalMode(GlobalValue::InitialExecTLSModel);
  counter->setVisibility(GlobalValue::DefaultVisibility);
  counter->setDSOLocal(false);
  appendToCompilerUsed(module, {counter});
  return counter;
}

std::vector<Function*> functions_to_count(Module& module) {
  // The dynamic linker calls resolvers before thread-local storage can be used.
  SmallPtrSet<const Function*, 4> resolvers;
  for (const GlobalIFunc& indirect : module.ifuncs()) resolvers.insert(indirect.getResolverFunction());
  std::vector<Function*> functions;
  for (Function& function : module) {
    if (!function.isDeclarationForLinker() && !function.hasFnAttribute(Attribute::Naked) &&
        !function.hasFnAttribute(counted_attribute) && !resolvers.contains(&function)) {
      functions.push_back(&function);
    }
  }
  return functions;
}

// Any function may now write the counter, except intrinsics and those of the C library. These must keep
// their attributes, by which the code generator turns calls such as sqrt into instructions.
void admit_side_effects(Function& function, const TargetLibraryInfo& library) {
  AttributeMask untrue = claims_about_memory();
  untrue.addAttribute(Attribute::Speculatable);
  function.removeFnAttrs(untrue);
  for (Instruction& instruction : instructions(function)) {
    auto* call = dyn_cast<CallBase>(&instruction);
    if (call == nullptr || call->isInlineAsm()) continue;
    if (Function* callee = call->getCalledFunction()) {
      LibFunc known{};
      if (callee->isIntrinsic() || (callee->isDeclaration() && library.getLibFunc(*callee, known))) continue;
      callee->removeFnAttrs(untrue);
    }
    call->removeFnAttrs(untrue);
  }
}

bool may_have_large_frame(const Function& function) {
  constexpr std::uint64_t largest_small_frame = 8192;
  std::uint64_t bytes = 0;
  for (const Instruction& instruction : instructions(function)) {
    const auto* slot = dyn_cast<AllocaInst>(&instruction);
    if (slot == nullptr) continue;
    const auto size = slot->getAllocationSizeInBits(layout_of(*slot));
    if (!slot->isStaticAlloca() || !size) return true;
    bytes += size->getKnownMinValue() / 8;
    if (bytes > largest_small_frame) return true;
  }
  return false;
}

void mark_large_frames(Module& module) {
  if (module.getNamedValue(large_frames_name) != nullptr) return;
  auto* mark =
      cast<GlobalVariable>(module.getOrInsertGlobal(large_frames_name, Type::getInt8Ty(module.getContext())));
  mark->setLinkage(GlobalValue::ExternalWeakLinkage);
  appendToUsed(module, {new GlobalVariable(module, mark->getType(), true, GlobalValue::PrivateLinkage, mark,
                                           "lapse.mark")});
}

struct CountingPass : PassInfoMixin<CountingPass> {
  static bool isRequired() { return true; }

  static PreservedAnalyses run(Module& module, ModuleAnalysisManager& module_analyses) {
    const bool program_uses_counter = module.getNamedValue(counter_name) != nullptr;
    GlobalVariable* counter = define_counter(module);
    if (counter == nullptr) {
      module.getContext().emitError(Twine(module.getSourceFileName()) + ": " + counter_name +
                                    " is LAPSE's counter: declare it as extern __thread uint64_t");
      return PreservedAnalyses::all();
    }
    auto& analyses = module_analyses.getResult<FunctionAnalysisManagerModuleProxy>(module).getManager();
    const Processor processor(module);
    for (Function* function : functions_to_count(module)) {
      if (may_have_large_frame(*function)) mark_large_frames(module);
      count_array_calls(*function);
      separate_tail_calls(*function);
      analyses.invalidate(*function, PreservedAnalyses::none());
      FunctionCosts costs =
          collect_costs(*function, analyses.getResult<LoopAnalysis>(*function),
                        processor.scales(*function, analyses), *counter, program_uses_counter);
      if (count_naively) {
        place_naively(costs, *counter);
      } else {
        place_sparsely(*function, std::move(costs), *counter, analyses);
      }
      admit_side_effects(*function, analyses.getResult<TargetLibraryAnalysis>(*function));
      function->addFnAttr(counted_attribute);
      analyses.invalidate(*function, PreservedAnalyses::none());
    }
    return PreservedAnalyses::none();
  }
};

void register_pass(PassBuilder& builder) {
  builder.registerOptimizerLastEPCallback(
      [](ModulePassManager& passes, OptimizationLevel level, auto... /*phase*/) {
        // In C++, mpi.h alone leaves unused virtual functions behind, which need libmpi_cxx. The other levels
        // remove them anyway.
        if (level == OptimizationLevel::O0) passes.addPass(GlobalDCEPass());
        passes.addPass(CountingPass());
      });
}

}  // namespace
}  // namespace lapse::pass

extern "C" llvm::PassPluginLibraryInfo llvmGetPassPluginInfo() {
  return {LLVM_PLUGIN_API_VERSION, "lapse-count", "1", lapse::pass::register_pass};
}
