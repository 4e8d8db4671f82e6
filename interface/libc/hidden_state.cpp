// The C library's functions that keep state, or return a buffer of their own. Each packed rank has its own.
#include <cstring>

#include "interface/runtime/original.hpp"
#include "interface/runtime/pack.hpp"

namespace {

using lapse::interface::pack;

lapse::interface::HiddenState& hidden() { return pack()->hidden_state(); }

lapse::interface::Generators& own() { return hidden().generators; }

// The table of the generator in use, as initstate and setstate give it back.
char* present_table() { return reinterpret_cast<char*>(own().random.state - 1); }

// Calls a re-entrant generator, whose last parameter takes the result.
template <class Result, class Generator, class... Arguments>
Result draw(Generator generator, Arguments... arguments) {
  Result result{};
  generator(arguments..., &result);
  return result;
}

std::tm* keep(std::tm* date) { return pack() && date != nullptr ? &(hidden().date = *date) : date; }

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

char* initstate(unsigned seed, char* table, std::size_t size) noexcept {
  if (!pack()) return LAPSE_ORIGINAL(initstate)(seed, table, size);
  char* previous = present_table();
  return initstate_r(seed, table, size, &own().random) == 0 ? previous : nullptr;
}

char* setstate(char* table) noexcept {
  if (!pack()) return LAPSE_ORIGINAL(setstate)(table);
  char* previous = present_table();
  return setstate_r(table, &own().random) == 0 ? previous : nullptr;
}

double drand48() noexcept {
  return pack() ? draw<double>(drand48_r, &own().rand48) : LAPSE_ORIGINAL(drand48)();
}

long lrand48() noexcept { return pack() ? draw<long>(lrand48_r, &own().rand48) : LAPSE_ORIGINAL(lrand48)(); }

long mrand48() noexcept { return pack() ? draw<long>(mrand48_r, &own().rand48) : LAPSE_ORIGINAL(mrand48)(); }

void srand48(long seed) noexcept {
  pack() ? void(srand48_r(seed, &own().rand48)) : LAPSE_ORIGINAL(srand48)(seed);
}

unsigned short* seed48(unsigned short seed[3]) noexcept {
  if (!pack()) return LAPSE_ORIGINAL(seed48)(seed);
  seed48_r(seed, &own().rand48);
  return own().rand48.__old_x;
}

void lcong48(unsigned short parameters[7]) noexcept {
  pack() ? void(lcong48_r(parameters, &own().rand48)) : LAPSE_ORIGINAL(lcong48)(parameters);
}

// These three take their multiplier from lcong48.
double erand48(unsigned short state[3]) noexcept {
  return pack() ? draw<double>(erand48_r, state, &own().rand48) : LAPSE_ORIGINAL(erand48)(state);
}

long nrand48(unsigned short state[3]) noexcept {
  return pack() ? draw<long>(nrand48_r, state, &own().rand48) : LAPSE_ORIGINAL(nrand48)(state);
}

long jrand48(unsigned short state[3]) noexcept {
  return pack() ? draw<long>(jrand48_r, state, &own().rand48) : LAPSE_ORIGINAL(jrand48)(state);
}

std::tm* localtime(const std::time_t* time) noexcept { return keep(LAPSE_ORIGINAL(localtime)(time)); }

std::tm* gmtime(const std::time_t* time) noexcept { return keep(LAPSE_ORIGINAL(gmtime)(time)); }

// NOLINTBEGIN(bugprone-unsafe-functions): these stand in for the very functions
char* asctime(const std::tm* date) noexcept {
  char* text = LAPSE_ORIGINAL(asctime)(date);
  if (!pack() || text == nullptr) return text;
  auto& kept = hidden().date_text;
  kept.at(std::string_view(text).copy(kept.data(), kept.size() - 1)) = '\0';
  return kept.data();
}

char* ctime(const std::time_t* time) noexcept {
  return pack() ? asctime(localtime(time)) : LAPSE_ORIGINAL(ctime)(time);
}
// NOLINTEND(bugprone-unsafe-functions)

char* strtok(char* text, const char* separators) noexcept {
  return pack() ? strtok_r(text, separators, &hidden().rest_of_tokens)
                : LAPSE_ORIGINAL(strtok)(text, separators);
}
}
#pragma GCC visibility pop
