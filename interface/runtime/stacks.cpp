// Stacks for packed ranks.
#include "interface/runtime/stacks.hpp"

#include <sys/mman.h>
#include <sys/resource.h>

#include <algorithm>
#include <bit>
#include <fstream>

#include "interface/runtime/process.hpp"

namespace lapse::interface {
namespace {

constexpr std::size_t most_stacks = 4096;
constexpr std::size_t unlimited_size = std::size_t{4} << 30;
// A large frame steps over a narrow guard, so the stacks are spread over this much address space.
constexpr std::size_t spread = std::size_t{1} << 36;
constexpr std::size_t narrowest_guard = std::size_t{1} << 20;  // the kernel's own gap below a stack
// Tops are staggered within this, or they would all compete for the same sets of the cache.
constexpr std::size_t stagger = std::size_t{1} << 16;

std::size_t stack_size() {
  rlimit limit{};
  getrlimit(RLIMIT_STACK, &limit);
  return (std::min<std::size_t>(limit.rlim_cur, unlimited_size) + stagger - 1) / stagger * stagger;
}

// Each takes two mappings, and the program needs some too.
std::size_t stacks_allowed() {
  std::size_t mappings = 65530;
  std::ifstream("/proc/sys/vm/max_map_count") >> mappings;
  return std::clamp<std::size_t>(mappings / 8, 1, most_stacks);
}

bool address_space_is_limited() {
  rlimit limit{};
  return getrlimit(RLIMIT_AS, &limit) == 0 && limit.rlim_cur != RLIM_INFINITY;
}

}  // namespace

Stacks::Stacks(std::size_t ranks, bool small_frames) : size_(stack_size()) {
  // Where address space is short, one stack leaves the most to the program.
  const bool limited = address_space_is_limited();
  std::size_t count = limited || small_frames ? 1 : std::min(ranks, stacks_allowed());
  guard_ = limited ? narrowest_guard : spread / std::bit_ceil(std::max<std::size_t>(count, 64));
  void* memory = MAP_FAILED;
  for (;;) {
    stride_ = guard_ + size_ + stagger;
    memory = mmap(nullptr, count * stride_, PROT_NONE,
                  MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE | MAP_STACK, -1, 0);
    if (memory != MAP_FAILED || (count == 1 && guard_ == narrowest_guard)) break;
    count = (count + 3) / 4;
    guard_ = std::max(guard_ / 16, narrowest_guard);
  }
  memory_ = static_cast<std::byte*>(memory);
  for (std::size_t stack = 0; stack < count; ++stack) {
    if (memory == MAP_FAILED ||
        mprotect(memory_ + stack * stride_ + guard_, stride_ - guard_, PROT_READ | PROT_WRITE) != 0) {
      die(1, "no memory for the ranks' stacks: lower ulimit -s, or raise ulimit -v");
    }
  }
  madvise(memory_, count * stride_, MADV_NOHUGEPAGE);
  tenants_.resize(count);
}

std::byte* Stacks::top(std::size_t number) const {
  const std::size_t stack = stack_of(number);
  return memory_ + (stack + 1) * stride_ - stack * 1088 % stagger;
}

void Stacks::move_in(std::size_t number, Tenant& tenant) {
  Tenant*& present = tenants_[stack_of(number)];
  if (present == &tenant) return;
  if (present != nullptr) present->stored.assign(static_cast<std::byte*>(present->pointer), top(number));
  std::ranges::copy(tenant.stored, static_cast<std::byte*>(tenant.pointer));
  present = &tenant;
}

}  // namespace lapse::interface
