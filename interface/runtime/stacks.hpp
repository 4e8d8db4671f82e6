// Stacks for packed ranks, each as large as `ulimit -s` allows and with a guard below it. Past a few
// thousand ranks they are shared, and the live part of a displaced rank's stack is stored away, which
// keeps within the kernel's limit on mappings and spares each rank its own pages.
#pragma once

#include <cstddef>
#include <vector>

namespace lapse::interface {

class Stacks {
 public:
  struct Tenant {
    void* pointer = nullptr;  // the lowest live address while the rank is stopped
    std::vector<std::byte> stored;
  };

  // Each stack costs page tables, so where frames are known to be small, all ranks share one.
  Stacks(std::size_t ranks, bool small_frames);

  std::size_t size() const { return size_; }
  std::byte* top(std::size_t number) const;
  bool holds(std::size_t number, const void* address) const {
    return static_cast<std::size_t>(top(number) - static_cast<const std::byte*>(address)) < stride_ - guard_;
  }
  void move_in(std::size_t number, Tenant& tenant);
  void move_out(std::size_t number) { tenants_[stack_of(number)] = nullptr; }

 private:
  std::size_t stack_of(std::size_t number) const {
    return tenants_.size() == 1 ? 0 : number % tenants_.size();
  }

  std::size_t size_;
  std::size_t guard_ = 0;
  std::size_t stride_ = 0;
  std::byte* memory_ = nullptr;
  std::vector<Tenant*> tenants_;
};

}  // namespace lapse::interface
