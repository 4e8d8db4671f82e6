// Takes the place of isatty in flang's runtime. To anything but a terminal that writes blocks of 64 KiB, so
// what a program says on standard error before MPI_Abort would be lost.
#include <unistd.h>

int lapse_flang_is_terminal(int descriptor) { return descriptor == STDERR_FILENO || isatty(descriptor); }
