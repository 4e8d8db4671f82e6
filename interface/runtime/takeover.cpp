// Where we step in front of the C library: a process's start and end, which packed ranks each have
// for themselves. In any other process these functions only pass the call on.
#include <cstdio>
#include <cstdlib>

#include "interface/runtime/original.hpp"
#include "interface/runtime/pack.hpp"

using lapse::interface::Pack;
using lapse::interface::pack;

#pragma GCC visibility push(default)
extern "C" {

int __libc_start_main(Pack::Main main, int argc, char** argv, void (*init)(), void (*fini)(),
                      void (*loader_fini)(), void* stack_end) {
  // Under mpirun a rank's output is a terminal. Whole lines also keep ranks' output apart.
  if (std::getenv(lapse::shared::process_variable) != nullptr) std::setvbuf(stdout, nullptr, _IOLBF, 0);
  if (std::getenv(lapse::shared::packed_variable) == nullptr) {
    return LAPSE_ORIGINAL(__libc_start_main)(main, argc, argv, init, fini, loader_fini, stack_end);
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
  LAPSE_ORIGINAL(exit)(status);
  std::abort();
}

int __cxa_atexit(void (*function)(void*), void* argument, void* module) noexcept {
  // An executable that is not position independent gives no module.
  if (pack() == nullptr || (module != nullptr && !pack()->executable().contains(module))) {
    return LAPSE_ORIGINAL(__cxa_atexit)(function, argument, module);
  }
  pack()->at_exit({function, argument});
  return 0;
}

int fclose(FILE* stream) {
  if (pack() != nullptr && (stream == stdout || stream == stderr)) return std::fflush(stream);
  return LAPSE_ORIGINAL(fclose)(stream);
}
}
#pragma GCC visibility pop
