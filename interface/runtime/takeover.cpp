// Where we step in front of the C library: a process's start and end, which packed ranks each have
// for themselves. In any other process these functions only pass the call on.
#include <dlfcn.h>

#include <cstdio>
#include <cstdlib>

#include "interface/runtime/pack.hpp"

namespace lapse::interface {
namespace {

Pack* pack() { return current_rank == nullptr ? nullptr : current_rank->pack; }

template <class Function>
Function* original(Function* /*ours*/, const char* name) {
  return reinterpret_cast<Function*>(dlsym(RTLD_NEXT, name));
}

}  // namespace
}  // namespace lapse::interface

using lapse::interface::original;
using lapse::interface::Pack;
using lapse::interface::pack;

#pragma GCC visibility push(default)
extern "C" {

int __libc_start_main(Pack::Main main, int argc, char** argv, void (*init)(), void (*fini)(),
                      void (*loader_fini)(), void* stack_end) {
  // Under mpirun a rank's output is a terminal. Whole lines also keep ranks' output apart.
  if (std::getenv(lapse::shared::process_variable) != nullptr) std::setvbuf(stdout, nullptr, _IOLBF, 0);
  if (std::getenv(lapse::shared::packed_variable) == nullptr) {
    return original(__libc_start_main, "__libc_start_main")(main, argc, argv, init, fini, loader_fini,
                                                            stack_end);
  }
  // The loader has already initialised the C library and every other shared library.
  unsetenv(lapse::shared::packed_variable);
  Pack ranks(main, argc, argv);
  const int status = ranks.run();
  std::fflush(nullptr);
  _exit(status);
}

void exit(int status) noexcept {
  if (pack() != nullptr) pack()->exit(status);
  original(exit, "exit")(status);
  std::abort();
}

int __cxa_atexit(void (*function)(void*), void* argument, void* module) noexcept {
  // An executable that is not position independent gives no module.
  if (pack() == nullptr || (module != nullptr && !pack()->executable().contains(module))) {
    return original(__cxa_atexit, "__cxa_atexit")(function, argument, module);
  }
  pack()->at_exit({function, argument});
  return 0;
}

int fclose(FILE* stream) {
  if (pack() != nullptr && (stream == stdout || stream == stderr)) return std::fflush(stream);
  return original(fclose, "fclose")(stream);
}
}
#pragma GCC visibility pop
