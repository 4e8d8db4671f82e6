// Counts the operations on whole arrays that flang's runtime does, at about the cost of a loop that the
// program might have had in their place. The pass puts in the calls.
#include <flang/ISO_Fortran_binding.h>
#include <stdint.h>

extern __thread uint64_t __lapse_count __attribute__((tls_model("initial-exec")));

static uint64_t elements_of(const CFI_cdesc_t* array) {
  if (array == NULL || array->base_addr == NULL) return 0;
  uint64_t elements = 1;
  for (int i = 0; i < array->rank; ++i) elements *= array->dim[i].extent > 0 ? array->dim[i].extent : 0;
  return elements;
}

// As for memcpy. An array's destination may have yet to be allocated, and a scalar fills all of its own.
void lapse_flang_count_copy(const CFI_cdesc_t* to, const CFI_cdesc_t* from) {
  if (to == NULL) return;  // a temporary is only being freed
  const CFI_cdesc_t* shape = from->rank > 0 ? from : to;
  __lapse_count += elements_of(shape) * shape->elem_len / 8;
}

// A load, and an operation or a store.
void lapse_flang_count_sweep(const CFI_cdesc_t* array) { __lapse_count += 2 * elements_of(array); }

// A load, a multiplication, an addition and a store, for two terms at a time.
void lapse_flang_count_matmul(const CFI_cdesc_t* left, const CFI_cdesc_t* right) {
  const uint64_t columns = right->rank == 2 && right->dim[1].extent >= 0 ? right->dim[1].extent : 1;
  __lapse_count += 2 * elements_of(left) * columns;
}

// A step of a congruential generator, its conversion and a store.
void lapse_flang_count_random(const CFI_cdesc_t* array) { __lapse_count += 8 * elements_of(array); }
