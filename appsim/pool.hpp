// Recycles objects of one type, which never move and all end with the pool.
#pragma once

#include <deque>
#include <memory>
#include <vector>

namespace lapse::appsim {

template <class T>
class Pool {
 public:
  T& take() {
    if (vacant_.empty()) return add();
    T* object = vacant_.back();
    vacant_.pop_back();
    std::destroy_at(object);
    return *new (object) T;
  }

  void give_back(T& object) { vacant_.push_back(&object); }

 private:
  [[gnu::noinline]] T& add() { return objects_.emplace_back(); }

  std::deque<T> objects_;
  std::vector<T*> vacant_;
};

}  // namespace lapse::appsim
