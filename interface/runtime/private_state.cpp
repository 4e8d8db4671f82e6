// The parts of a process of which every packed rank has its own copy.
#include "interface/runtime/private_state.hpp"

#include <cxxabi.h>
#include <unistd.h>

#include <algorithm>
#include <cmath>
#include <cstdio>
#include <cstring>
#include <iostream>

namespace lapse::interface {
namespace {

// The layout that the Itanium C++ ABI gives to __cxa_eh_globals.
struct Exceptions {
  void* caught;
  unsigned uncaught;
};

template <class T>
std::span<std::byte> memory_of(T* object) {
  return std::as_writable_bytes(std::span(object, 1));
}

constexpr std::size_t word = 8;

// A switch between fibers keeps the rounding and trapping modes by itself, but not all exception flags.
bool touches_settings(const Executable& executable) {
  return std::ranges::any_of(std::array{"fetestexcept", "fegetexceptflag", "fegetenv", "feholdexcept",
                                        "feupdateenv", "feenableexcept", "set_terminate", "set_new_handler"},
                             [&](const char* name) { return executable.mentions(name); });
}

}  // namespace

PrivateState::PrivateState(const Executable& executable)
    : has_settings_(touches_settings(executable)), regions_(executable.writable_data()) {
  std::vector<std::span<std::byte>> shared{memory_of(reinterpret_cast<Exceptions*>(abi::__cxa_get_globals())),
                                           memory_of(&stdin), memory_of(&stdout), memory_of(&stderr)};
  const auto add_if = [&](const char* symbol, auto*... objects) {
    if (executable.mentions(symbol)) (shared.push_back(memory_of(objects)), ...);
  };
  add_if("_ZSt3cin", &std::cin);
  add_if("_ZSt4cout", &std::cout);
  add_if("_ZSt4cerr", &std::cerr);
  add_if("_ZSt4clog", &std::clog);
  add_if("getopt", &optind, &optarg, &opterr, &optopt);
  add_if("signgam", &signgam);
  if (has_settings_) shared.push_back(memory_of(&settings_));

  std::ranges::sort(shared, {}, [](auto region) { return region.data(); });
  for (const auto region : shared) {
    // GCC has the linker move a library's variables into the executable's own data.
    if (!executable.contains(region.data())) add(region);
  }
  size_ = sizeof *error_;
  std::erase_if(regions_, [this](const auto region) {
    size_ += region.size();
    if (region.size() > 4 * word || region.size() % word != 0) return false;
    for (std::size_t at = 0; at < region.size(); at += word) words_.push_back(&region[at]);
    return true;
  });
  errno = 0;
  store(initial_);
}

void PrivateState::add(std::span<std::byte> region) {
  if (!regions_.empty() && regions_.back().data() + regions_.back().size() == region.data()) {
    regions_.back() = {regions_.back().data(), regions_.back().size() + region.size()};
  } else {
    regions_.push_back(region);
  }
}

void PrivateState::store(Copy& copy) {
  if (has_settings_) {
    std::fegetenv(&settings_.floating_point);
    settings_.terminate = std::get_terminate();
    settings_.out_of_memory = std::get_new_handler();
  }
  copy.resize(size_);
  std::byte* place = copy.data();
  const auto keep = [&place](const void* from, std::size_t size) {
    std::memcpy(place, from, size);
    place += size;
  };
  for (const std::byte* one : words_) keep(one, word);
  for (const auto region : regions_) keep(region.data(), region.size());
  keep(error_, sizeof *error_);
}

void PrivateState::load(const Copy& copy) {
  const std::byte* place = (copy.empty() ? initial_ : copy).data();
  const auto put = [&place](void* to, std::size_t size) {
    std::memcpy(to, place, size);
    place += size;
  };
  for (std::byte* one : words_) put(one, word);
  for (const auto region : regions_) put(region.data(), region.size());
  put(error_, sizeof *error_);
  if (has_settings_) {
    std::fesetenv(&settings_.floating_point);
    std::set_terminate(settings_.terminate);
    std::set_new_handler(settings_.out_of_memory);
  }
}

}  // namespace lapse::interface
