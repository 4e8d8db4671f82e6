// A process's start and end, which packed ranks each have for themselves.
#include <cstdio>
#include <cstdlib>

#include "interface/runtime/brood.hpp"
#include "interface/runtime/crash.hpp"
#include "interface/runtime/original.hpp"
#include "interface/runtime/output_pipes.hpp"
#include "interface/runtime/pack.hpp"

using namespace lapse::interface;

#pragma GCC visibility push(default)
extern "C" {

int __libc_start_main(Pack::Main main, int argc, char** argv, void (*init)(), void (*fini)(),
                      void (*loader_fini)(), void* stack_end) {
  if (const char* list = std::getenv(lapse::shared::brood_variable)) fork_brood(list);
  if (std::getenv(lapse::shared::packed_variable) == nullptr) {
    // Under mpirun a rank's output is a terminal.
    if (leads_to_host(STDOUT_FILENO)) std::setvbuf(stdout, nullptr, _IOLBF, 0);
    if (is_rank()) catch_crashes();
    // It runs after all of the program's handlers, which may yet call MPI_Finalize.
    on_exit([](int status, void*) { note_exit(status); }, nullptr);
    return LAPSE_ORIGINAL(__libc_start_main)(main, argc, argv, init, fini, loader_fini, stack_end);
  }
  // The loader has already initialised the C library and every other shared library.
  Pack ranks(main, argc, argv);
  unsetenv(lapse::shared::packed_variable);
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

int __cxa_thread_atexit_impl(void (*function)(void*), void* argument, void* module) noexcept {
  if (pack() == nullptr || !is_leading_thread())
    return LAPSE_ORIGINAL(__cxa_thread_atexit_impl)(function, argument, module);
  pack()->at_thread_exit({function, argument});
  return 0;
}
}
#pragma GCC visibility pop
