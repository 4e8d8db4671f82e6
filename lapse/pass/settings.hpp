// What the compiler wrappers tell the pass. It goes by the environment, since compilers load a pass only
// after they have read their options.
#pragma once

#include <string>

namespace lapse::pass {

inline constexpr const char* processor_variable = "LAPSE_COUNT_FOR";
// As in "fdiv=20,exp()=90".
inline constexpr const char* costs_variable = "LAPSE_COUNT_COSTS";

// In lower case. Empty if there is no such opcode.
inline std::string instruction_name(unsigned opcode) {
  std::string name;
#define HANDLE_INST(number, kind, type) \
  if (opcode == (number)) name = #kind;
#include <llvm/IR/Instruction.def>
  for (char& letter : name) letter = static_cast<char>(std::tolower(letter));
  return name;
}

}  // namespace lapse::pass
