/* Preloaded into a native run: each rank says when MPI_Init returned and MPI_Finalize was entered, on which
 * machine, and which cores it had. Fortran's bindings call the PMPI names, so those are the ones to stand in
 * for. */
#define _GNU_SOURCE
#include "lapse/calibration/timer.h"

#include <dlfcn.h>
#include <fcntl.h>
#include <sched.h>
#include <stdio.h>
#include <time.h>
#include <unistd.h>

static double started;
static int errors = -1; /* the program may close or redirect its own */

double now(void) {
  struct timespec time;
  clock_gettime(CLOCK_MONOTONIC, &time);
  return (double)time.tv_sec + 1e-9 * (double)time.tv_nsec;
}

/* Python loads the library where RTLD_NEXT would not find it. */
void* original(const char* name) { return dlsym(dlopen("libmpi.so.40", RTLD_LAZY), name); }

static int start(int outcome) {
  if (errors < 0) errors = fcntl(STDERR_FILENO, F_DUPFD_CLOEXEC, 100);
  if (fall_in) fall_in();
  started = now();
  return outcome;
}

int PMPI_Init(int* argc, char*** argv) {
  return start(((int (*)(int*, char***))original("PMPI_Init"))(argc, argv));
}

int PMPI_Init_thread(int* argc, char*** argv, int required, int* provided) {
  return start(
      ((int (*)(int*, char***, int, int*))original("PMPI_Init_thread"))(argc, argv, required, provided));
}

int PMPI_Finalize(void) {
  if (fall_out) fall_out(errors);
  const double ended = now();
  char machine[40] = "unknown";
  const int file = open("/proc/sys/kernel/random/boot_id", O_RDONLY);
  if (file >= 0 && read(file, machine, 36) >= 0) close(file);
  cpu_set_t cores;
  CPU_ZERO(&cores);
  sched_getaffinity(0, sizeof cores, &cores);
  char line[6000];
  int length = sprintf(line, "\nlapse-timer %s %.9f %.9f", machine, started, ended);
  for (int core = 0; core < CPU_SETSIZE; core++)
    if (CPU_ISSET(core, &cores)) length += sprintf(line + length, " %d", core);
  dprintf(errors, "%s\n", line);
  return ((int (*)(void))original("PMPI_Finalize"))();
}

int MPI_Init(int*, char***) __attribute__((alias("PMPI_Init")));
int MPI_Init_thread(int*, char***, int, int*) __attribute__((alias("PMPI_Init_thread")));
int MPI_Finalize(void) __attribute__((alias("PMPI_Finalize")));
