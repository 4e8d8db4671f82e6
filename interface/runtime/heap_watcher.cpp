// Steps in front of malloc for packed ranks on the measured clock, to learn which blocks are whose.
#include <malloc.h>

#include "interface/runtime/original.hpp"
#include "interface/runtime/warmer.hpp"

namespace {

using lapse::interface::Footprint;

void* noted(void* memory, std::size_t bytes) {
  if (memory != nullptr && bytes >= Footprint::least_block) __lapse_note_block(memory, bytes);
  return memory;
}

void* forgotten(void* memory) {
  if (malloc_usable_size(memory) >= Footprint::least_block) __lapse_forget_block(memory);
  return memory;
}

}  // namespace

extern "C" {

void* malloc(std::size_t bytes) noexcept { return noted(__libc_malloc(bytes), bytes); }

void* calloc(std::size_t count, std::size_t size) noexcept {
  return noted(__libc_calloc(count, size), count * size);
}

void* realloc(void* memory, std::size_t bytes) noexcept {
  return noted(__libc_realloc(forgotten(memory), bytes), bytes);
}

void free(void* memory) noexcept { __libc_free(forgotten(memory)); }

void* aligned_alloc(std::size_t alignment, std::size_t bytes) noexcept {
  return noted(LAPSE_ORIGINAL(aligned_alloc)(alignment, bytes), bytes);
}

int posix_memalign(void** memory, std::size_t alignment, std::size_t bytes) noexcept {
  const int error = LAPSE_ORIGINAL(posix_memalign)(memory, alignment, bytes);
  if (error == 0) noted(*memory, bytes);
  return error;
}
}
