// Steps in front of malloc for --fold, and folds every large block.
#include <malloc.h>

#include <algorithm>
#include <cerrno>
#include <cstring>

#include "interface/runtime/original.hpp"
#include "interface/shortcuts/lapse.h"
#include "interface/shortcuts/shortcuts.hpp"

extern "C" {

void* malloc(std::size_t bytes) noexcept {
  void* folded = __lapse_fold_if_large(bytes);
  return folded != nullptr ? folded : __libc_malloc(bytes);
}

// Clearing folded memory would only destroy what other ranks have put there.
void* calloc(std::size_t count, std::size_t size) noexcept {
  std::size_t bytes = 0;
  void* folded = __builtin_mul_overflow(count, size, &bytes) ? nullptr : __lapse_fold_if_large(bytes);
  return folded != nullptr ? folded : __libc_calloc(count, size);
}

void free(void* memory) noexcept {
  if (__lapse_unfold(memory) == 0) __libc_free(memory);
}

std::size_t malloc_usable_size(void* memory) noexcept {
  const std::size_t folded = __lapse_folded_size(memory);
  return folded != 0 ? folded : LAPSE_ORIGINAL(malloc_usable_size)(memory);
}

void* realloc(void* memory, std::size_t bytes) noexcept {
  const std::size_t folded = __lapse_folded_size(memory);
  if (folded != 0 && bytes != 0 && bytes <= folded) return memory;
  void* moved = __lapse_fold_if_large(bytes);
  if (moved == nullptr && folded == 0) return __libc_realloc(memory, bytes);
  if (moved == nullptr && bytes != 0) moved = __libc_malloc(bytes);
  if (moved == nullptr && bytes != 0) return nullptr;
  if (memory != nullptr && moved != nullptr)
    std::memmove(moved, memory, std::min(bytes, malloc_usable_size(memory)));
  free(memory);
  return moved;
}

void* memalign(std::size_t alignment, std::size_t bytes) noexcept {
  void* folded = __lapse_fold_if_large(bytes, alignment);
  return folded != nullptr ? folded : __libc_memalign(alignment, bytes);
}

void* valloc(std::size_t bytes) noexcept { return memalign(static_cast<std::size_t>(getpagesize()), bytes); }

void* aligned_alloc(std::size_t alignment, std::size_t bytes) noexcept { return memalign(alignment, bytes); }

int posix_memalign(void** memory, std::size_t alignment, std::size_t bytes) noexcept {
  if (alignment < sizeof(void*) || (alignment & (alignment - 1)) != 0) return EINVAL;
  void* block = memalign(alignment, bytes);
  if (block == nullptr) return ENOMEM;
  *memory = block;
  return 0;
}
}
