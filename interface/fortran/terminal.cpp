// Makes flang's runtime write each statement's output at once, as it does to the terminal that mpirun gives
// a rank. To anything else it writes blocks of 64 KiB, which cut lines and are lost when a run fails, and it
// has no setting for that. Only a program that links this library directly finds it before the C library.
#include <termios.h>
#include <unistd.h>

extern "C" __attribute__((visibility("default"))) int isatty(int descriptor) noexcept {
  termios settings{};
  return descriptor == STDOUT_FILENO || descriptor == STDERR_FILENO || tcgetattr(descriptor, &settings) == 0;
}
