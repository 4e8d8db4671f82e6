/* Shortcuts for programs that are too large to run in full on the machine at hand, and regions and
 * counters for reports and traces. C and C++.
 *
 * In a native run they do nothing: all work is done, and memory comes from malloc. No library is needed.
 * The manual's pages "Shortcuts" and "Reports" have the details. */
#ifndef LAPSE_H
#define LAPSE_H

#include <stdlib.h>

#ifdef __cplusplus
extern "C" {
#endif

/* LAPSE defines these in its ranks. Elsewhere they are null. */
__attribute__((weak, visibility("default"))) int __lapse_charge(double seconds);
__attribute__((weak, visibility("default"))) int __lapse_sample_begin(const char* name, int times);
__attribute__((weak, visibility("default"))) void __lapse_sample_end(const char* name);
__attribute__((weak, visibility("default"))) void* __lapse_fold(size_t bytes);
__attribute__((weak, visibility("default"))) int __lapse_unfold(void* memory);
__attribute__((weak, visibility("default"))) void __lapse_region_begin(const char* name);
__attribute__((weak, visibility("default"))) void __lapse_region_end(const char* name);
__attribute__((weak, visibility("default"))) void __lapse_counter(const char* name, double value);

#if defined(__x86_64__) && !defined(__PIC__)
/* The linker would take them for null once and for all, unless they are reached through its table. */
#define LAPSE_HOOK(name)                                                           \
  (__extension__({                                                                 \
    __typeof__(name)* hook;                                                        \
    __asm__(".weak " #name "\n\tmovq " #name "@GOTPCREL(%%rip), %0" : "=r"(hook)); \
    hook;                                                                          \
  }))
#else
#define LAPSE_HOOK(name) name
#endif

/* Charges a time in place of a computation. Returns zero in a native run, which must do the work:
 *
 *     if (!lapse_charge(2.5e-3)) solve(block); */
static __inline__ int lapse_charge(double seconds) {
  return LAPSE_HOOK(__lapse_charge) && LAPSE_HOOK(__lapse_charge)(seconds);
}

/* Each rank runs the body the first so many times. After that it is skipped, and their mean is charged:
 *
 *     if (lapse_sample_begin("sweep", 3)) {
 *       sweep(grid);
 *       lapse_sample_end("sweep");
 *     } */
static __inline__ int lapse_sample_begin(const char* name, int times) {
  return !LAPSE_HOOK(__lapse_sample_begin) || LAPSE_HOOK(__lapse_sample_begin)(name, times);
}

static __inline__ void lapse_sample_end(const char* name) {
  if (LAPSE_HOOK(__lapse_sample_end)) LAPSE_HOOK(__lapse_sample_end)(name);
}

/* Memory that all ranks fold onto the same pages, so that they overwrite each other's values. */
static __inline__ void* lapse_folded_malloc(size_t bytes) {
  void* memory = LAPSE_HOOK(__lapse_fold) ? LAPSE_HOOK(__lapse_fold)(bytes) : NULL;
  return memory ? memory : malloc(bytes);
}

static __inline__ void lapse_folded_free(void* memory) {
  if (!LAPSE_HOOK(__lapse_unfold) || !LAPSE_HOOK(__lapse_unfold)(memory)) free(memory);
}

/* A part of the program that reports and traces show by name. Regions may nest. */
static __inline__ void lapse_region_begin(const char* name) {
  if (LAPSE_HOOK(__lapse_region_begin)) LAPSE_HOOK(__lapse_region_begin)(name);
}

static __inline__ void lapse_region_end(const char* name) {
  if (LAPSE_HOOK(__lapse_region_end)) LAPSE_HOOK(__lapse_region_end)(name);
}

/* The value that a quantity of the program's own has on this rank from now on. */
static __inline__ void lapse_counter(const char* name, double value) {
  if (LAPSE_HOOK(__lapse_counter)) LAPSE_HOOK(__lapse_counter)(name, value);
}

#undef LAPSE_HOOK

#ifdef __cplusplus
}
#endif

#endif
