/* What the loops work on, and how they are listed. */
#pragma once

struct data {
  int n, side; /* n is side squared */
  double *a, *b, *c;
  int *keys, *starts, *next;
};

struct kernel {
  const char* name;
  double (*run)(struct data*);
};
