/* What timer.c shares with lock_step.c. */
#pragma once

#pragma GCC visibility push(hidden)

double now(void);
/* Open MPI's function of that name. */
void* original(const char* name);

/* The ends of the timed interval, for a library that has lock_step.c in it. */
__attribute__((weak)) void fall_in(void);
__attribute__((weak)) void fall_out(int errors);

#pragma GCC visibility pop
