/* The loops by which the probe measures the processor. */
#pragma once

#include <stdint.h>

enum { kernel_count = 7 };

/* Returns its count. */
uint64_t run_kernel(int number);
