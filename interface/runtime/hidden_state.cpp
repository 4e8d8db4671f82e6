// Gives packed ranks the C library's re-entrant functions in place of those that keep state.
#include <cstring>

#include "interface/runtime/original.hpp"
#include "interface/runtime/pack.hpp"

namespace {

using lapse::interface::pack;

lapse::interface::HiddenState& own() { return pack()->hidden_state(); }

// Calls a re-entrant generator, whose last parameter takes the result.
template <class Result, class Generator, class... Arguments>
Result draw(Generator generator, Arguments... arguments) {
  Result result{};
  generator(arguments..., &result);
  return result;
}

}  // namespace

#pragma GCC visibility push(default)
extern "C" {

int rand() noexcept { return pack() ? draw<std::int32_t>(random_r, &own().random) : LAPSE_ORIGINAL(rand)(); }

long random() noexcept {
  return pack() ? draw<std::int32_t>(random_r, &own().random) : LAPSE_ORIGINAL(random)();
}

void srand(unsigned seed) noexcept {
  pack() ? void(srandom_r(seed, &own().random)) : LAPSE_ORIGINAL(srand)(seed);
}

void srandom(unsigned seed) noexcept {
  pack() ? void(srandom_r(seed, &own().random)) : LAPSE_ORIGINAL(srandom)(seed);
}

double drand48() noexcept {
  return pack() ? draw<double>(drand48_r, &own().rand48) : LAPSE_ORIGINAL(drand48)();
}

long lrand48() noexcept { return pack() ? draw<long>(lrand48_r, &own().rand48) : LAPSE_ORIGINAL(lrand48)(); }

long mrand48() noexcept { return pack() ? draw<long>(mrand48_r, &own().rand48) : LAPSE_ORIGINAL(mrand48)(); }

void srand48(long seed) noexcept {
  pack() ? void(srand48_r(seed, &own().rand48)) : LAPSE_ORIGINAL(srand48)(seed);
}

char* strtok(char* text, const char* separators) noexcept {
  return pack() ? strtok_r(text, separators, &own().rest_of_tokens)
                : LAPSE_ORIGINAL(strtok)(text, separators);
}
}
#pragma GCC visibility pop
