// lapse-cc: mpicc with the counting pass.
#include "lapse/compiler/wrapper.hpp"

int main(int argc, char** argv) {
  return lapse::compiler::compile(lapse::compiler::c_language(), {argv + 1, argv + argc});
}
