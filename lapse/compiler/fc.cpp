// lapse-fc: mpif90 with the counting pass.
#include "lapse/compiler/wrapper.hpp"

int main(int argc, char** argv) {
  return lapse::compiler::compile(lapse::compiler::fortran_language(), {argv + 1, argv + argc});
}
