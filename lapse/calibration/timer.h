/* What timer.c shares with lock_step.c and reader.c. */
#pragma once

#pragma GCC visibility push(hidden)

double now(void);
/* Open MPI's function of that name. */
void* original(const char* name);

/* Defines real_NAME(), which returns that for PMPI_NAME. */
#define REAL(name)                                                              \
  static __typeof__(PMPI_##name)* real_##name(void) {                           \
    static __typeof__(PMPI_##name)* _Atomic real;                               \
    if (real == NULL) real = (__typeof__(PMPI_##name)*)original("PMPI_" #name); \
    return real;                                                                \
  }

/* The ends of the timed interval, for a library that has lock_step.c or reader.c in it. */
__attribute__((weak)) void fall_in(void);
__attribute__((weak)) void fall_out(int errors);

#pragma GCC visibility pop
