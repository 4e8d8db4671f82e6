// Stacks for packed ranks.
#include "interface/runtime/stacks.hpp"

#include <sys/mman.h>
#include <sys/resource.h>

#include <algorithm>

#include "interface/runtime/process.hpp"

namespace lapse::interface {
namespace {

constexpr std::size_t most_stacks = 4096;
constexpr std::size_t unlimited_size = std::size_t{4} << 30;
// As wide as the kernel's own gap below a stack, which large frames are unlikely to step over.
constexpr std::size_t guard = std::size_t{1} << 20;
// Tops are staggered within this, or they would all compete for the same sets of the cache.
constexpr std::size_t stagger = std::size_t{1} << 16;

std::size_t stack_size() {
  rlimit limit{};
  getrlimit(RLIMIT_STACK, &limit);
  return (std::min<std::size_t>(limit.rlim_cur, unlimited_size) + stagger - 1) / stagger * stagger;
}

}  // namespace

Stacks::Stacks(std::size_t ranks) : size_(stack_size()), stride_(guard + size_ + stagger) {
  // Where address space is short, fewer stacks will do.
  std::size_t count = std::min(ranks, most_stacks);
  void* memory = MAP_FAILED;
  const auto reserve = [&] {
    return mmap(nullptr, count * stride_, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE | MAP_STACK,
                -1, 0);
  };
  while ((memory = reserve()) == MAP_FAILED && count > 1) count = (count + 3) / 4;
  memory_ = static_cast<std::byte*>(memory);
  for (std::size_t stack = 0; stack < count; ++stack) {
    if (memory == MAP_FAILED ||
        mprotect(memory_ + stack * stride_ + guard, stride_ - guard, PROT_READ | PROT_WRITE) != 0) {
      die(1, "no memory for the ranks' stacks: lower ulimit -s, or raise ulimit -v");
    }
  }
  madvise(memory_, count * stride_, MADV_NOHUGEPAGE);
  tenants_.resize(count);
}

std::byte* Stacks::top(std::size_t number) const {
  const std::size_t stack = number % tenants_.size();
  return memory_ + (stack + 1) * stride_ - stack * 1088 % stagger;
}

void Stacks::move_in(std::size_t number, Tenant& tenant) {
  Tenant*& present = tenants_[number % tenants_.size()];
  if (present == &tenant) return;
  if (present != nullptr) present->stored.assign(static_cast<std::byte*>(present->pointer), top(number));
  std::ranges::copy(tenant.stored, static_cast<std::byte*>(tenant.pointer));
  present = &tenant;
}

}  // namespace lapse::interface
